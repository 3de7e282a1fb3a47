import { inspect } from 'node:util';
import { settle } from '../async';
import { emitWarning } from '../errors';

/** The errors that an `onError` has been told of, so that an adapter does not warn of them as well. */
export const heardErrors = new WeakSet<Error>();

/** The last resort for a failure that no caller and no `onError` can be told of. */
export function warn(what: string, error: unknown): void {
  emitWarning(what, inspect(error));
}

/** Calls a user's function without waiting. Its failure is a warning, together with the errors that it was told of. */
export function callOrWarn(who: string, call: () => unknown, ...told: unknown[]): void {
  settle(
    call,
    () => {},
    (failure) => warn(`${who} failed.`, told.length > 0 ? new AggregateError([failure, ...told]) : failure),
  );
}
