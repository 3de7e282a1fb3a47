import { settle } from '../async';
import { TransientError, isRefusal } from '../errors';
import { aCount, aDelay, aFunction, optionProblems } from '../options';
import { failingWithNext, isAbort, type Clock, type HandlerDecorator, type Next } from '../pipeline';
import { cockatiel } from './libraries';

/** Decides when a circuit opens, as cockatiel's `SamplingBreaker` and `CountBreaker` do. */
export interface Breaker {
  success(state: number): void;
  /** True opens the circuit. */
  failure(state: number): boolean;
}

/** Options of `circuitBreaker()`. */
export interface CircuitBreakerOptions {
  /** How many attempts in a row must fail for the circuit to open. Default: 5. */
  readonly failures?: number;
  /** Makes one operation's breaker, in place of counting `failures`. */
  readonly breaker?: () => Breaker;
  /** How long an open circuit waits before it lets one trial through. Default: 30,000. */
  readonly halfOpenAfterMs?: number;
}

/**
 * Stops running an operation that keeps failing, and rejects with `TransientError` until a trial succeeds.
 * Each operation has its own circuit. Refusals and aborts neither open nor close it.
 */
export function circuitBreaker(options: CircuitBreakerOptions = {}): HandlerDecorator {
  const { ConsecutiveBreaker } = cockatiel();
  const { failures = 5, halfOpenAfterMs = 30_000, breaker = () => new ConsecutiveBreaker(failures) } = options ?? {};
  return {
    name: 'circuitBreaker',
    stage: 'resilience',
    inside: ['retry'],
    verify: () =>
      optionProblems('circuitBreaker()', options, { failures: aCount, breaker: aFunction, halfOpenAfterMs: aDelay }),
    wrap(next, operation) {
      operation.explain(`halfOpenAfterMs ${halfOpenAfterMs}`);
      return failingWithNext(guarded(next, breaker(), halfOpenAfterMs, operation.clock));
    },
  };
}

/** cockatiel's own policy would close on a refused trial, queue calls behind the trial, and ignore the clock. */
function guarded(next: Next, breaker: Breaker, halfOpenAfterMs: number, clock: Clock): Next {
  const { CircuitState } = cockatiel();
  /** Undefined while the circuit is closed. */
  let trialAt: number | undefined;

  return function circuitBreaker(message, context) {
    const wasDueAt = trialAt;
    const isTrial = wasDueAt !== undefined;
    if (isTrial) {
      const retryAfterMs = wasDueAt - clock.now();
      if (retryAfterMs > 0) throw new TransientError('The operation is paused, as it keeps failing.', { retryAfterMs });
      // Others are refused during the trial, but a trial that hangs cannot hold the circuit open for ever.
      trialAt = clock.now() + halfOpenAfterMs;
    }
    const state = isTrial ? CircuitState.HalfOpen : CircuitState.Closed;
    return settle(
      () => next(message, context),
      (result) => {
        breaker.success(state);
        if (isTrial) trialAt = undefined;
        return result;
      },
      (error) => {
        if (isRefusal(error) || isAbort(error, context)) {
          if (isTrial && trialAt !== undefined) trialAt = wasDueAt;
        } else if (breaker.failure(state) || isTrial) {
          trialAt = clock.now() + halfOpenAfterMs;
        }
        throw error;
      },
    );
  };
}
