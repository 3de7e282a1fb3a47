import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { Redis } from 'ioredis';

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
