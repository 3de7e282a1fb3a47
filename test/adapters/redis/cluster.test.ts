import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { redisCacheStore, redisIdempotencyStore } from 'cqs-pipeline/redis';
import { Cluster } from 'ioredis';
import { cachingContract } from '../../decorators/caching/contract';
import { idempotencyContract } from '../../decorators/idempotency/contract';
import { describeWithOwnRedis } from '../../support/servers';
import { CLUSTER_NODE, takeAllSlots } from './clients';

describeWithOwnRedis('the stores on Redis Cluster', CLUSTER_NODE, (server) => {
  let client: Cluster, options;
  before(async () => {
    await takeAllSlots(server);
    client = new Cluster([server.connection]);
    await once(client, 'ready');
  });
  beforeEach(() => void (options = { prefix: `${randomUUID()}:`, timeoutMs: 15_000 }));
  after(() => client.disconnect());

  describe('caching', () => cachingContract((more) => redisCacheStore(client, { ...options, ...more })));
  describe('idempotency', () => idempotencyContract(() => ({ store: redisIdempotencyStore(client, options) })));
});
