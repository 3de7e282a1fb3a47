import { ConfigurationError, TransientError } from '../../errors';
import { aCount, aDelay, type OptionCheck } from '../../options';

/** A `Redis` or a `Cluster` of ioredis. */
export interface RedisClient {
  readonly status: string;
  eval(script: string, keyCount: number, ...keysAndArguments: (string | number)[]): Promise<unknown>;
}

/** Runs a script on one key. */
export type RunScript = (script: string, key: string, ...values: (string | number)[]) => Promise<unknown>;

export const aPrefix: OptionCheck = ['text', (value) => typeof value === 'string'];
export const aTimeLimit: OptionCheck = [
  'whole milliseconds from 1 to 2147483647',
  (value) => aCount[1](value) && aDelay[1](value),
];

export const unavailable = (cause: unknown): TransientError =>
  new TransientError('A store is unavailable for now.', { cause });

/**
 * ioredis holds a command back while it reconnects, and sends again one that had no answer. So the wait is limited
 * here, and every script is harmless if it runs late or twice.
 */
export function scriptRunnerOf(client: RedisClient, owner: string, timeoutMs: number): RunScript {
  if (typeof client?.eval !== 'function' || typeof client.status !== 'string') {
    throw new ConfigurationError(`${owner} takes a client of ioredis. Give it new Redis(url).`);
  }
  return (script, key, ...values) =>
    new Promise((resolve, reject) => {
      const giveUp = (): void => reject(unavailable(new Error(`Redis gave no answer within ${timeoutMs} ms.`)));
      // After a busy spell timers run before sockets are read, so an answer that is already there gets its turn.
      const timer = setTimeout(() => setImmediate(giveUp), timeoutMs);
      client
        .eval(script, 1, key, ...values)
        .then(resolve, (cause) => reject(unavailable(cause)))
        .finally(() => clearTimeout(timer));
    });
}
