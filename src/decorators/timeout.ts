import { onAbort } from '../async';
import { TimeoutError } from '../errors';
import { aDelay, optionProblems, type OptionCheck } from '../options';
import {
  defineMark,
  markProblems,
  timeLimitKey,
  type HandlerDecorator,
  type Mark,
  type Next,
  type TimeLimit,
} from '../pipeline';

/** Options of `timeout()`, and of `@Timeout` for one operation. */
export interface TimeoutOptions {
  /** The limit of each attempt. Without it, only operations marked `@Timeout` have one. */
  readonly ms?: number;
}

/** Sets the time limit of one operation. */
export const Timeout: Mark<Required<TimeoutOptions>, [options: Required<TimeoutOptions>]> = defineMark(
  'Timeout',
  (options: Required<TimeoutOptions>) => options,
  { enforcedBy: 'timeout()' },
);

const checks: Record<string, OptionCheck> = { ms: [`${aDelay[0]}, but not 0`, (ms) => aDelay[1](ms) && ms !== 0] };

/**
 * Limits each attempt: `context.signal` aborts, a transaction rolls back, and the call rejects with `TimeoutError`.
 * The handler may still be running, so `retry()` leaves the error alone unless its `retryOn` accepts it.
 */
export function timeout(options: TimeoutOptions = {}): HandlerDecorator {
  return {
    name: 'timeout',
    stage: 'resilience',
    inside: ['retry', 'circuitBreaker'],
    enforces: [Timeout],
    verify: (operations) => [
      ...optionProblems('timeout()', options, checks),
      ...markProblems(operations, Timeout, checks),
    ],
    wrap(next, operation) {
      const ms = operation.mark(Timeout)?.ms ?? options?.ms;
      if (operation.sync || ms === undefined) {
        operation.explain(operation.sync ? 'a sync method cannot wait' : 'no @Timeout');
        return next;
      }
      operation.explain(`${ms} ms`);
      return limited(next, ms);
    },
  };
}

function limited(next: Next, ms: number): Next {
  return function timeout(message, context) {
    const controller = new AbortController();
    const unfollow = onAbort(context.signal, () => controller.abort(context.signal.reason));
    const limit: TimeLimit = { operation: context.operation, isSuspended: false };
    let timer: NodeJS.Timeout;
    return new Promise((resolve, reject) => {
      timer = setTimeout(function expire() {
        if (limit.isSuspended) return void (timer = setTimeout(expire, ms));
        // A signal keeps its first reason, so an attempt whose caller has aborted does not become a timeout.
        controller.abort(new TimeoutError(`The operation took longer than ${ms} ms.`));
        reject(controller.signal.reason);
      }, ms);
      const inner = context.with({ signal: controller.signal }).withValue(timeLimitKey, limit);
      Promise.resolve(next(message, inner)).then(resolve, reject);
    }).finally(() => {
      clearTimeout(timer);
      unfollow();
    });
  };
}
