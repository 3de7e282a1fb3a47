import { withoutStack, type PipelineError } from '../errors';
import type { Context } from './context';

/**
 * A refusal on its way out of a chain as a value, since each `throw` costs more than a whole valid call.
 * To a layer that does not look for it, it is a promise that rejects.
 */
export class Refused {
  constructor(readonly error: PipelineError) {}

  then(_resolve: unknown, reject: (error: unknown) => void): void {
    reject(this.error);
  }
}

/** Makes a refusal, with a stack trace only if it will be thrown to the app. */
export function refusalFor(context: Context, make: () => PipelineError): PipelineError {
  return context.call.refusesBy === 'throw' ? make() : withoutStack(make);
}

/** For a layer outside the `policy` stage: throws the refusal, or gives what the layer must return. */
export function refuse(context: Context, make: () => PipelineError): Refused {
  const error = refusalFor(context, make);
  if (context.call.refusesBy !== 'return') throw error;
  return new Refused(error);
}
