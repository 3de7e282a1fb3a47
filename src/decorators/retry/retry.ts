import { isThenable } from '../../async';
import { ConfigurationError, TransientError, isBrokenContract, isRefusal } from '../../errors';
import { optionProblems } from '../../options';
import {
  ContextKey,
  failingWithNext,
  markProblems,
  type Clock,
  type Context,
  type HandlerDecorator,
  type Next,
} from '../../pipeline';
import { Retry, retryChecks, retrySettings, type RetryOptions, type RetrySettings } from './settings';

/** The retries of one call. Those of nested calls count against it too, so that attempts add up and never multiply. */
interface Budget {
  readonly outer: Budget | undefined;
  retries: number;
}

const budgetKey = new ContextKey<Budget>('retry budget');

/**
 * Runs the whole handler again after a `TransientError`, with exponential backoff and jitter.
 * It never does after a refusal, inside a transaction, or once a nested command has taken effect.
 */
export function retry(options: RetryOptions = {}): HandlerDecorator {
  return {
    name: 'retry',
    stage: 'resilience',
    enforces: [Retry],
    verify: (operations) => [
      ...optionProblems('retry()', options, retryChecks),
      ...markProblems(operations, Retry, retryChecks),
    ],
    wrap(next, operation) {
      if (operation.sync) {
        operation.explain('a sync method cannot wait');
        return next;
      }
      const settings = retrySettings(operation.mark(Retry), options);
      operation.explain(
        `attempts ${settings.attempts}, delayMs ${settings.delayMs}, maxDelayMs ${settings.maxDelayMs}`,
      );
      return failingWithNext(retrying(next, settings, operation.clock));
    },
  };
}

function retrying(next: Next, settings: RetrySettings, clock: Clock): Next {
  async function recover(error: unknown, message: unknown, context: Context, effectsBefore: number): Promise<unknown> {
    const budget = context.get(budgetKey)!;
    for (let attempt = 2; isRetryable(error, context, settings); attempt++) {
      if (budget.retries !== Infinity && context.deferRetry(error)) break;
      const delay = delayBefore(attempt, error, settings, clock);
      if (budget.retries + 1 >= settings.attempts || context.effects > effectsBefore || delay > settings.maxDelayMs) {
        // What this call has given up on, no enclosing call starts over.
        spend(budget, Infinity);
        break;
      }
      spend(budget, 1);
      await clock.sleep(delay, context.signal);
      // Work that the failed attempt left running may have sent a command meanwhile.
      if (context.effects > effectsBefore) break;
      try {
        return await next(message, context.with({ attempt }));
      } catch (failure) {
        error = failure;
      }
    }
    throw error;
  }

  return function retry(message, outer) {
    // A failure spoils the enclosing transaction, so only the call that opened it can start over.
    if (outer.transaction !== undefined) return next(message, outer);
    const context = outer.withValue(budgetKey, { outer: outer.get(budgetKey), retries: 0 });
    const { effects } = context;
    try {
      const result = next(message, context);
      return isThenable(result)
        ? Promise.resolve(result).catch((error) => recover(error, message, context, effects))
        : result;
    } catch (error) {
      return recover(error, message, context, effects);
    }
  };
}

function isRetryable(error: unknown, context: Context, { retryOn }: RetrySettings): boolean {
  if (isRefusal(error) || error instanceof ConfigurationError || isBrokenContract(error)) return false;
  if (error instanceof TransientError) return true;
  try {
    return !context.aborted && retryOn(error, context) === true;
  } catch (failure) {
    context.report(failure);
    return false;
  }
}

function delayBefore(attempt: number, error: unknown, { delayMs, maxDelayMs }: RetrySettings, clock: Clock): number {
  // The exponent is capped because 0 times Infinity is not a number.
  const ceiling = Math.min(delayMs * 2 ** Math.min(attempt - 2, 64), maxDelayMs);
  const asked = error instanceof TransientError ? error.retryAfterMs : undefined;
  return Math.max(Math.floor((ceiling * (1 + clock.random())) / 2), asked || 0);
}

function spend(budget: Budget | undefined, retries: number): void {
  for (; budget; budget = budget.outer) budget.retries += retries;
}
