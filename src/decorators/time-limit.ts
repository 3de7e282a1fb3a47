import { LazySignal, isThenable, onAbort } from '../async';
import { TimeoutError } from '../errors';
import { ContextKey, type Context, type Next, type Operation } from '../pipeline';

/** The limit that `timeout()` has set on one attempt. */
interface TimeLimit {
  readonly operation: Operation;
  /** While true, time does not run out. */
  isSuspended: boolean;
  /** While true, the signal aborts on time, but the call ends only when its inner layers have. */
  awaitsAttempt: boolean;
}

const timeLimitKey = new ContextKey<TimeLimit>('time limit');

/** The milliseconds that `timeout()` gives each operation, for layers further out that wait for a store. */
export const timeLimits = new WeakMap<Operation, number>();

/** Aborts the signal of `next` after `ms`, and rejects with `TimeoutError` whether or not it takes notice. */
export function limited(next: Next, ms: number): Next {
  return function timeout(message, context) {
    return new Promise((resolve, reject) => {
      const [outer, own] = [context.givenSignal, new LazySignal()];
      const unfollow = onAbort(outer, () => own.abort(outer!.reason));
      const limit: TimeLimit = { operation: context.operation, isSuspended: false, awaitsAttempt: false };
      const timer = setTimeout(() => {
        if (limit.isSuspended) return void timer.refresh();
        // A signal keeps its first reason, so an attempt whose caller has aborted does not become a timeout.
        own.abort(new TimeoutError(`The operation took longer than ${ms} ms.`));
        if (!limit.awaitsAttempt) end(reject, own.reason);
      }, ms);

      function end(settle: (value: unknown) => void, value: unknown): void {
        // Node keeps its list of such timers if the last one is unreferenced. Making a list takes thrice a timer's time.
        timer.unref?.();
        clearTimeout(timer);
        unfollow();
        settle(value);
      }

      try {
        const result = next(message, context.withLazySignal(own, timeLimitKey, limit));
        if (!isThenable(result)) return end(resolve, result);
        result.then(
          (value) => end(resolve, value),
          (error) => end(reject, error),
        );
      } catch (error) {
        end(reject, error);
      }
    });
  };
}

/** The limit of this very attempt. That of a sender is another matter, as the sender has not finished. */
export function ownTimeLimit(context: Context): TimeLimit | undefined {
  const nearest = context.get(timeLimitKey);
  return nearest?.operation === context.operation ? nearest : undefined;
}

/**
 * Runs what follows an attempt whose outcome stands, such as an invalidation. Were its time to run out now, a slow
 * store would turn a command that has taken effect into a `TimeoutError`.
 */
export async function beyondTimeLimit(context: Context, work: () => unknown): Promise<void> {
  const limit = ownTimeLimit(context);
  if (limit) limit.isSuspended = true;
  try {
    await work();
  } finally {
    if (limit) limit.isSuspended = false;
  }
}
