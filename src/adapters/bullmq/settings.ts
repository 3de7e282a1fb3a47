import type { ConnectionOptions, RedisOptions } from 'bullmq';
import type { Bus } from '../../bus';
import { ConfigurationError } from '../../errors';
import { aCountFromZero } from '../../jobs';
import { aCount, aDelay, aFunction, optionProblems, type OptionCheck } from '../../options';

/** What a queue and a worker both take, besides BullMQ's options. */
export interface SharedOptions {
  /** The queue's name, without a colon. */
  readonly name: string;
  /** The longest wait for Redis, in a queue's calls and in a worker's `close`. Default: 5,000. */
  readonly timeoutMs?: number;
  /** Hears of what no caller and no decorator hears of, such as a lost connection. Default: a process warning. */
  readonly onError?: (error: unknown) => unknown;
}

export const DEFAULT_TIMEOUT_MS = 5000;

const PRIORITY_LIMIT = 2 ** 21 - 1;

/** BullMQ stores most wrong values, and they fail in a worker or never. */
export const jobChecks: Record<string, OptionCheck> = {
  delay: ['milliseconds from 0', (value) => Number.isFinite(value) && (value as number) >= 0],
  priority: [
    `a whole number from 0 to ${PRIORITY_LIMIT}`,
    (value) => aCountFromZero[1](value) && (value as number) <= PRIORITY_LIMIT,
  ],
  attempts: aCount,
  backoff: ['milliseconds, or { type, delay, jitter } with a jitter from 0 to 1', isBackoff],
};

function isBackoff(value: unknown): boolean {
  const { type, delay = 0, jitter = 0 } = (value ?? {}) as { type?: unknown; delay?: number; jitter?: number };
  return aDelay[1](value) || (typeof type === 'string' && aDelay[1](delay) && jitter >= 0 && jitter <= 1);
}

/** Problems with the options that have a check. The others are BullMQ's to judge. */
export function checkedProblems(owner: string, options: object, checks: Record<string, OptionCheck>): string[] {
  const checked = Object.entries(options).filter(([name]) => Object.hasOwn(checks, name));
  return optionProblems(owner, Object.fromEntries(checked), checks);
}

export function refuseProblems(problems: readonly string[]): void {
  if (problems.length > 0) throw new ConfigurationError(problems);
}

export function sharedProblems(owner: string, bus: Bus, options: SharedOptions & { connection: unknown }): string[] {
  const problems = checkedProblems(owner, options, {
    timeoutMs: ['milliseconds from 1', isTimeout],
    onError: aFunction,
  });
  const { name, connection } = options;
  if (!Array.isArray(bus?.operations)) problems.push(`${owner} takes a bus first. Give it what createBus returns.`);
  if (typeof name !== 'string' || !/^[^:]+$/.test(name)) {
    problems.push(`${owner} needs a name without a colon, as in { name: 'catalog' }.`);
  }
  // Given an empty url, BullMQ would connect to localhost. The value is not shown, as it may hold a password.
  const { url, host, path } = (connection ?? {}) as RedisOptions;
  if (typeof connection !== 'object' || connection === null || ('url' in connection && !(url || host || path))) {
    problems.push(`${owner} needs a connection: { url }, { host, port } or an ioredis client.`);
  } else if (hasKeyPrefix(connection as ConnectionOptions)) {
    problems.push(
      `${owner} has a connection with a keyPrefix, under which no job would run. Use the option "prefix" instead.`,
    );
  }
  return problems;
}

/** BullMQ looks only at a client that it is handed, and a worker hands it the client's options. */
function hasKeyPrefix(connection: ConnectionOptions): boolean {
  const settings = (isClient(connection) ? (connection as RedisOptions).options : connection) as
    RedisOptions | undefined;
  return (
    Boolean(settings?.keyPrefix || settings?.redisOptions?.keyPrefix) || /[?&]keyPrefix=[^&]/.test(settings?.url ?? '')
  );
}

function isTimeout(value: unknown): boolean {
  return aDelay[1](value) && value !== 0;
}

export function isClient(connection: ConnectionOptions): boolean {
  return typeof (connection as RedisOptions).duplicate === 'function';
}

/** BullMQ's own default lets up to 20 seconds pass after Redis is back. */
export function reconnecting(connection: ConnectionOptions): ConnectionOptions {
  if (isClient(connection)) return connection;
  return { retryStrategy: (times: number) => Math.min(100 * times, 2000), ...connection };
}

/** A worker's connection must wait out an outage, which is just what an app's other connections must not do. */
export function patient(connection: ConnectionOptions): ConnectionOptions {
  const { defineCommand, isCluster, options } = connection as RedisOptions;
  if (isClient(connection) && (isCluster || !defineCommand)) return connection;
  const settings = isClient(connection) ? options : reconnecting(connection);
  return { ...settings, maxRetriesPerRequest: null, enableOfflineQueue: true, commandTimeout: undefined };
}
