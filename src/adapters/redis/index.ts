export { redisCacheStore, type RedisCacheOptions } from './cache-store';
export type { RedisClient } from './client';
export { redisIdempotencyStore, type RedisIdempotencyOptions } from './idempotency-store';
