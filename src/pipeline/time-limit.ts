import { ContextKey, type Context } from './context';
import type { Operation } from './operation';

/** The limit that `timeout()` has set on one attempt. */
export interface TimeLimit {
  readonly operation: Operation;
  isSuspended: boolean;
}

export const timeLimitKey = new ContextKey<TimeLimit>('time limit');

/**
 * Runs what follows an attempt whose outcome stands, such as an invalidation. Were its time to run out now, a slow
 * store would turn a command that has taken effect into a `TimeoutError`, and cost it its events.
 */
export async function beyondTimeLimit(context: Context, work: () => unknown): Promise<void> {
  const nearest = context.get(timeLimitKey);
  // That of a sender goes on, as the sender has not finished.
  const limit = nearest?.operation === context.operation ? nearest : undefined;
  if (limit) limit.isSuspended = true;
  try {
    await work();
  } finally {
    if (limit) limit.isSuspended = false;
  }
}
