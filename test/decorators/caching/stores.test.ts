import { memoryCacheStore } from 'cqs-pipeline';
import { redisCacheStore } from 'cqs-pipeline/redis';
import { clientOn } from '../../adapters/redis/clients';
import { describeWithRedis } from '../../support/servers';
import { cachingContract } from './contract';

describe('caching in memory', () => cachingContract(memoryCacheStore));

describeWithRedis('caching on Redis', (server) => {
  const redis = clientOn(server);
  cachingContract((options) => redisCacheStore(redis.client, { prefix: redis.prefix, timeoutMs: 15_000, ...options }));
});
