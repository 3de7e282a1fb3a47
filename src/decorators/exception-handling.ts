import { isThenable } from '../async';
import { PipelineError, UnexpectedError, isBrokenContract, isRefusal } from '../errors';
import { aFunction, callOrWarn, heardErrors, optionProblems, warn } from '../options';
import {
  Refused,
  addFrame,
  callTrail,
  isAbort,
  neverWaiting,
  targetOf,
  trailClock,
  type CallFrame,
  type Context,
  type HandlerDecorator,
} from '../pipeline';

/** Options of `exceptionHandling()`. */
export interface ExceptionHandlingOptions {
  /** Turns a foreign error into a typed one, or gives undefined. It runs outside `retry()`, which has `retryOn`. */
  readonly map?: (error: unknown, context: Context) => PipelineError | undefined;
  /**
   * Hears once of each error that is no refusal and no abort, and of each failure that no caller hears of.
   * It is not awaited, and its own failure becomes a process warning.
   * The trail ends at the innermost operation that the error has left, which is where it is heard.
   */
  readonly onError?: (error: PipelineError, context: Context, trail: readonly CallFrame[]) => unknown;
}

/** For each error object, which may live as long as the process does. */
const MAX_REMEMBERED_CALLS = 1000;

/** Lets only a `PipelineError` or an abort's reason out. All else becomes an `UnexpectedError`, which leaks nothing. */
export function exceptionHandling(options: ExceptionHandlingOptions = {}): HandlerDecorator {
  const { map, onError } = options ?? {};
  /** A fault passes through every enclosing call. A shared error object is news again under another correlation id. */
  const heardUnder = new WeakMap<PipelineError, Set<string>>();

  function typed(error: unknown, context: Context): PipelineError {
    if (error instanceof PipelineError) return error;
    try {
      const mapped = map?.(error, context);
      if (mapped instanceof PipelineError) return mapped;
    } catch (failure) {
      warn('The "map" of exceptionHandling() failed.', failure);
    }
    return new UnexpectedError(undefined, { cause: error, correlationId: context.correlationId });
  }

  function isNews(error: PipelineError, correlationId: string): boolean {
    const ids = heardUnder.get(error) ?? new Set<string>();
    if (ids.has(correlationId)) return false;
    heardUnder.set(error, ids.add(correlationId));
    if (ids.size > MAX_REMEMBERED_CALLS) ids.delete(ids.values().next().value!);
    return true;
  }

  function hear(error: PipelineError, context: Context): void {
    if (!onError || !isNews(error, context.correlationId)) return;
    heardErrors.add(error);
    callOrWarn('The "onError" of exceptionHandling()', () => onError(error, context, callTrail(error)), error);
  }

  function rethrow(error: unknown, message: unknown, context: Context, began: number): never {
    if (isAbort(error, context)) throw context.signal.reason;
    const outgoing = typed(error, context);
    // A checked method knows nothing of the call that it runs in.
    if (isBrokenContract(error) && !error.correlationId) Object.assign(error, { correlationId: context.correlationId });
    addFrame(outgoing, targetOf(context.operation).frameFor(message, context, error), began, error);
    if (!isRefusal(outgoing)) hear(outgoing, context);
    throw outgoing;
  }

  return {
    name: 'exceptionHandling',
    stage: 'errors',
    verify: () => optionProblems('exceptionHandling()', options, { map: aFunction, onError: aFunction }),
    onReport: onError && ((error, context) => hear(typed(error, context), context)),
    wrap: (next) =>
      neverWaiting(function exceptionHandling(message, context) {
        const began = trailClock.now;
        try {
          const result = next(message, context);
          if (result instanceof Refused) {
            addFrame(result.error, targetOf(context.operation).frameFor(message, context, result.error), began);
            return result;
          }
          return isThenable(result)
            ? Promise.resolve(result).catch((error) => rethrow(error, message, context, began))
            : result;
        } catch (error) {
          return rethrow(error, message, context, began);
        }
      }),
  };
}
