import { inspect } from 'node:util';

/** The last resort for a failure that no caller and no `onError` can be told of. */
export function warn(what: string, error: unknown): void {
  process.emitWarning(what, { type: 'PipelineWarning', detail: inspect(error) });
}
