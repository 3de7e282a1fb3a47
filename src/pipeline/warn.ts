import { inspect } from 'node:util';

/** The errors that an `onError` has been told of, so that an adapter does not warn of them as well. */
export const heardErrors = new WeakSet<Error>();

/** The last resort for a failure that no caller and no `onError` can be told of. */
export function warn(what: string, error: unknown): void {
  process.emitWarning(what, { type: 'PipelineWarning', detail: inspect(error) });
}
