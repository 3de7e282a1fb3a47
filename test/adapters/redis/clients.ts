import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Redis } from 'ioredis';
import { until } from '../../support/servers/until';

/** A client for one suite, with a prefix of its own whose keys are removed afterwards. */
export function clientOn(server: { url: string }, options = {}) {
  const redis: any = {};
  before(async () => {
    redis.client = new Redis(server.url, { retryStrategy: () => 20, ...options }).on('error', () => {});
    await once(redis.client, 'ready');
  });
  beforeEach(() => void (redis.prefix = `test:${randomUUID()}:`));
  afterEach(async () => {
    for (const key of await redis.client.keys(`${redis.prefix}*`)) await redis.client.del(key);
  });
  after(() => redis.client.disconnect());
  return redis;
}

export const CLUSTER_NODE = ['--cluster-enabled', 'yes', '--cluster-announce-ip', '127.0.0.1'];

/** Makes a server that was started with `CLUSTER_NODE` a cluster of one. */
export async function takeAllSlots(server: { url: string }) {
  const node = new Redis(server.url);
  try {
    await node.cluster('ADDSLOTS', ...Array(16_384).keys());
    await until(async () => (await node.cluster('INFO')).includes('cluster_state:ok'));
  } finally {
    node.disconnect();
  }
}
