import type { Context } from './context';

/** Whether a failure comes from the call's abort. Node's own APIs reject with an `AbortError`, not with the reason. */
export function isAbort(error: unknown, context: Context): boolean {
  if (!context.aborted) return false;
  const { name, cause } = (error ?? {}) as Partial<Error>;
  return error === context.signal.reason || cause === context.signal.reason || name === 'AbortError';
}
