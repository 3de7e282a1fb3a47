import type { LazySignal } from '../async';
import type { Context } from './context';

/** Whether a failure comes from the call's abort. */
export function isAbort(error: unknown, context: Context): boolean {
  return isAbortBy(error, context.givenSignal);
}

/** Node's own APIs reject with an `AbortError`, not with the signal's reason. */
export function isAbortBy(error: unknown, signal: AbortSignal | LazySignal | undefined): boolean {
  if (!signal?.aborted) return false;
  const { name, cause } = (error ?? {}) as Partial<Error>;
  return error === signal.reason || cause === signal.reason || name === 'AbortError';
}
