import { Retry } from '../decorators';
import { TransientError } from '../errors';
import { Skip, nearestValues, type Operation } from '../pipeline';

/** For a job that names none. Applied in the worker, they hold for any producer, and no job has to carry them. */
export const DEFAULT_ATTEMPTS = 8;
export const DEFAULT_DELAY_MS = 1000;
/** Up to this share of a wait is taken off at random. */
export const JITTER = 0.5;
/** How often a job may lose its worker. With 1, two deployments in a row would fail a job that did nothing wrong. */
export const MAX_LOST_WORKERS = 5;
/** A second has become 12 days by then, and a wait must stay a time that can be stored. */
const MOST_DOUBLINGS = 20;

/** What an operation's marks say of repeating its jobs. */
export interface RetryPolicy {
  /** False if a failure must not be repeated. */
  readonly repeats: boolean;
  readonly attempts: number | undefined;
  readonly delayMs: number | undefined;
  readonly maxDelayMs: number;
}

export function retryPolicyOf(operation: Operation): RetryPolicy {
  const { attempts, delayMs, maxDelayMs = Infinity } = operation.mark(Retry) ?? {};
  const isSkipped = nearestValues(operation.marks(Skip)).some((names) => names.length === 0 || names.includes('retry'));
  return { repeats: !isSkipped && attempts !== 1, attempts, delayMs, maxDelayMs };
}

/** The wait before the next attempt: the backoff within the policy's cap, but never less than the error asks for. */
export function waitAfter(error: unknown, backoffMs: number, { maxDelayMs }: RetryPolicy): number {
  const asked = error instanceof TransientError && Number.isFinite(error.retryAfterMs) ? error.retryAfterMs! : 0;
  return Math.ceil(Math.max(Math.min(backoffMs, maxDelayMs), asked));
}

/** For an engine with no backoff of its own: the wait after so many failures, or undefined if no attempt is left. */
export function plannedWait(error: unknown, failures: number, policy: RetryPolicy, random: number): number | undefined {
  const { attempts = DEFAULT_ATTEMPTS, delayMs = DEFAULT_DELAY_MS } = policy;
  if (failures >= attempts) return undefined;
  const backoffMs = delayMs * 2 ** Math.min(failures - 1, MOST_DOUBLINGS);
  return waitAfter(error, backoffMs * (1 - JITTER * (1 - random)), policy);
}
