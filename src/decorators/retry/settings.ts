import { aCount, aDelay, aFunction } from '../../options';
import { defineMark, type Context, type Mark } from '../../pipeline';

/** Options of `retry()`, and of `@Retry` for one operation. */
export interface RetryOptions {
  /** Counts the first call. Default: 3. */
  readonly attempts?: number;
  /** The first wait, which then doubles. Each is shortened at random by up to a half. Default: 100. */
  readonly delayMs?: number;
  /** The longest wait. An error whose `retryAfterMs` is longer goes to the caller. Default: 10,000, or `delayMs` if more. */
  readonly maxDelayMs?: number;
  /** Accepts errors besides `TransientError`. It is never asked about a refusal. */
  readonly retryOn?: (error: unknown, context: Context) => boolean;
}

export type RetrySettings = Required<RetryOptions>;

/** Overrides some options of `retry()` for one operation. */
export const Retry: Mark<RetryOptions, [options?: RetryOptions]> = defineMark(
  'Retry',
  (options: RetryOptions = {}) => options,
  {
    enforcedBy: 'retry()',
  },
);

export function retrySettings(own: RetryOptions | undefined, shared: RetryOptions | undefined): RetrySettings {
  const delayMs = own?.delayMs ?? shared?.delayMs ?? 100;
  return {
    attempts: own?.attempts ?? shared?.attempts ?? 3,
    delayMs,
    maxDelayMs: own?.maxDelayMs ?? shared?.maxDelayMs ?? Math.max(10_000, delayMs),
    retryOn: own?.retryOn ?? shared?.retryOn ?? (() => false),
  };
}

export const retryChecks = { attempts: aCount, delayMs: aDelay, maxDelayMs: aDelay, retryOn: aFunction };
