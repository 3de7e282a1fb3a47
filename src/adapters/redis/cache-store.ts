import { randomUUID } from 'node:crypto';
import type { CacheStore } from '../../decorators';
import { aCount, requireOptions } from '../../options';
import { INVALIDATE, READ, WRITE } from './cache-scripts';
import { aPrefix, aTimeLimit, scriptRunnerOf, unavailable, type RedisClient } from './client';

/** Options of `redisCacheStore()`. */
export interface RedisCacheOptions {
  /** Starts every key. Applications that share a Redis need one each. Default: `cqs:`. */
  readonly prefix?: string;
  /** For each query. Beyond it, random entries go. Default: 10,000. */
  readonly maxEntries?: number;
  /** How long a call waits for Redis before it does without. Default: 500. */
  readonly timeoutMs?: number;
}

const DISCONNECTED = ['reconnecting', 'close', 'end'];

/** Keeps results in Redis 6.2 or later, where all processes share them and their invalidations. */
export function redisCacheStore(client: RedisClient, options: RedisCacheOptions = {}): CacheStore {
  requireOptions('redisCacheStore()', options, { prefix: aPrefix, maxEntries: aCount, timeoutMs: aTimeLimit });
  const { prefix = 'cqs:', maxEntries = 10_000, timeoutMs = 500 } = options;
  const runScript = scriptRunnerOf(client, 'redisCacheStore()', timeoutMs);
  let isDown = false;
  let waiting = 0;

  /** While Redis fails, one query at a time tries it. The others neither wait nor pile up in the client's queue. */
  async function runUnlessDown(script: string, query: string, ...values: (string | number)[]): Promise<unknown> {
    if (DISCONNECTED.includes(client.status) || (isDown && waiting > 0 && script !== INVALIDATE)) {
      throw unavailable(new Error('Redis is not connected, or does not answer.'));
    }
    waiting++;
    try {
      const answer = await runScript(script, `${prefix}cache:1:${query}`, ...values);
      isDown = false;
      return answer;
    } catch (error) {
      isDown = true;
      throw error;
    } finally {
      waiting--;
    }
  }

  return {
    async read({ query, key, ttlMs }) {
      const [generation, time, entry] = (await runUnlessDown(READ, query, key, randomUUID(), ttlMs)) as [
        string,
        number,
        string?,
      ];
      // A client with `stringNumbers` gives the time as text.
      return { generation, time: Number(time), value: entry?.slice(entry.indexOf(':') + 1) };
    },
    async write({ query, key, ttlMs }, value, { generation, time }) {
      await runUnlessDown(WRITE, query, key, generation, `${time + ttlMs}:${value}`, maxEntries);
    },
    async invalidate(query) {
      await runUnlessDown(INVALIDATE, query);
    },
  };
}
