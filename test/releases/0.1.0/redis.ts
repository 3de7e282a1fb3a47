import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { redisCacheStore, redisIdempotencyStore } from 'cqs-pipeline/redis';
import type { RedisCacheOptions, RedisClient, RedisIdempotencyOptions } from 'cqs-pipeline/redis';
import { Redis } from 'ioredis';
import { caches, runsOnce } from './built-in-decorators';

export async function storesInRedis(url: string): Promise<void> {
  const redis = new Redis(url);
  await once(redis, 'ready');
  const own: RedisClient = {
    status: 'ready',
    eval: (script, keyCount, ...rest) => redis.eval(script, keyCount, ...rest),
  };
  try {
    for (const client of [redis, own]) {
      const shared = { prefix: `${randomUUID()}:`, timeoutMs: 15_000 };
      const cache: RedisCacheOptions = { ...shared, maxEntries: 9 };
      const records: RedisIdempotencyOptions = { ...shared, leaseMs: 30_000 };
      await caches([redisCacheStore(client, cache)]);
      await runsOnce([redisIdempotencyStore(client, records)]);
    }
  } finally {
    redis.disconnect();
  }
}
