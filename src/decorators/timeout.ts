import { aDelay, optionProblems, type OptionCheck } from '../options';
import { defineMark, markProblems, type HandlerDecorator, type Mark } from '../pipeline';
import { limited, timeLimits } from './time-limit';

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
      timeLimits.set(operation, ms);
      return limited(next, ms);
    },
  };
}
