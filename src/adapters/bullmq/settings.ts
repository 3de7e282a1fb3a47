import type { ConnectionOptions, RedisOptions } from 'bullmq';
import type { Bus } from '../../bus';
import { ConfigurationError } from '../../errors';
import { aCount, aDelay, aFunction, callOrWarn, optionProblems, warn, type OptionCheck } from '../../options';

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
const isCountFromZero = (value: unknown): boolean => value === 0 || aCount[1](value);
export const aCountFromZero: OptionCheck = ['a whole number from 0', isCountFromZero];

/** BullMQ stores most wrong values, and they fail in a worker or never. */
export const jobChecks: Record<string, OptionCheck> = {
  delay: ['milliseconds from 0', (value) => Number.isFinite(value) && (value as number) >= 0],
  priority: [
    `a whole number from 0 to ${PRIORITY_LIMIT}`,
    (value) => isCountFromZero(value) && (value as number) <= PRIORITY_LIMIT,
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
  }
  return problems;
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

const WARNING_INTERVAL_MS = 60_000;

/** Calls `onError`, whose own failure must hide nothing. An outage repeats one error, so warnings are spaced out. */
export function reporter({ name, onError }: SharedOptions): (error: unknown) => void {
  let last = { text: '', at: 0 };
  return (error) => {
    if (onError) {
      callOrWarn(`The "onError" of the queue ${name}`, () => onError(error), error);
    } else if (String(error) !== last.text || Date.now() - last.at > WARNING_INTERVAL_MS) {
      last = { text: String(error), at: Date.now() };
      warn(`The queue ${name} had a failure that no caller hears of.`, error);
    }
  };
}
