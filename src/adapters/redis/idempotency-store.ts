import { randomUUID } from 'node:crypto';
import type { IdempotencyClaim, IdempotencyRecord, IdempotencyStore } from '../../decorators';
import { ConfigurationError } from '../../errors';
import { requireOptions } from '../../options';
import { systemClock } from '../../pipeline';
import { aPrefix, aTimeLimit, scriptRunnerOf, type RedisClient } from './client';

/** Options of `redisIdempotencyStore()`. */
export interface RedisIdempotencyOptions {
  /** Starts every key. Applications that share a Redis need one each. Default: `cqs:`. */
  readonly prefix?: string;
  /** How long the claim of a process that has died blocks its key. A live one renews it. Default: 30,000. */
  readonly leaseMs?: number;
  /** How long a command waits for an answer of Redis before it fails with a `TransientError`. Default: 2,000. */
  readonly timeoutMs?: number;
}

const VERSION = 1;
const LONGEST_POLL_MS = 250;

const GET = `return redis.call('GET', KEYS[1])`;
/** Takes this claim, the new value and its lifetime. It sets a key that is free or has the claim, or gives its value. */
const TAKE = `
  local held = redis.call('GET', KEYS[1])
  if held and held ~= ARGV[1] then return held end
  redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3])`;
const RENEW = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end`;
const RELEASE = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

/**
 * Keeps records in Redis, for all processes. A record is written after the effect, so a crash between the two lets a
 * repeat run again. While Redis is down, a command with a key fails with a `TransientError`.
 */
export function redisIdempotencyStore(client: RedisClient, options: RedisIdempotencyOptions = {}): IdempotencyStore {
  requireOptions('redisIdempotencyStore()', options, { prefix: aPrefix, leaseMs: aTimeLimit, timeoutMs: aTimeLimit });
  const { prefix = 'cqs:', leaseMs = 30_000, timeoutMs = 2000 } = options;
  const runScript = scriptRunnerOf(client, 'redisIdempotencyStore()', timeoutMs);
  // The version is in the value, not in the key: a release that cannot read a record must still see that it is there.
  const keyOf = (id: string): string => `${prefix}idempotency:${id}`;

  function hold(key: string, claim: string): IdempotencyClaim {
    const renewal = setInterval(() => runScript(RENEW, key, claim, leaseMs).catch(() => {}), leaseMs / 3).unref();
    return {
      async complete({ fingerprint, result }, ttlMs) {
        clearInterval(renewal);
        const record = JSON.stringify({ version: VERSION, fingerprint, result });
        const rival = await runScript(TAKE, key, claim, record, ttlMs);
        if (rival !== null && rival !== record) {
          throw new Error('The claim on an idempotency key lapsed, and a repeat ran as well. Raise "leaseMs".');
        }
      },
      release() {
        clearInterval(renewal);
        return runScript(RELEASE, key, claim);
      },
    };
  }

  return {
    find: async (id) => recordIn(await runScript(GET, keyOf(id))),
    async claim(id, { context }, mayWait) {
      const key = keyOf(id);
      const claim = JSON.stringify({ version: VERSION, claim: randomUUID() });
      for (let pause = 5; ; pause = Math.min(pause * 2, LONGEST_POLL_MS)) {
        const held = await runScript(TAKE, key, claim, claim, leaseMs).catch((error) => {
          // The script may yet run, and would block the key for a whole lease.
          runScript(RELEASE, key, claim).catch(() => {});
          throw error;
        });
        if (held === null) return hold(key, claim);
        const record = recordIn(held);
        if (record || !mayWait) return record ?? 'busy';
        await systemClock.sleep(pause, context.signal);
      }
    },
  };
}

function recordIn(held: unknown): IdempotencyRecord | undefined {
  if (held === null) return undefined;
  const { version, claim, fingerprint, result } = JSON.parse(held as string);
  if (version === VERSION) return claim === undefined ? { fingerprint, result } : undefined;
  throw new ConfigurationError(
    `An idempotency record in Redis has the format version ${version}. Upgrade cqs-pipeline.`,
  );
}
