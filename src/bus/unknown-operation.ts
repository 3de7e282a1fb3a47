import { ConfigurationError, UnknownOperationError, type PipelineError } from '../errors';
import { kindOf } from '../messages';
import type { Class } from '../reflection';

/**
 * The error for a target that has no route. A name may come from a client, and so is its refusal. A class that a
 * handler sends is the program's own choice: its caller is not to blame, and must not be told how to wire a bus.
 */
export function unknownOperation(target: unknown, isNested: boolean): PipelineError {
  if (typeof target === 'string') {
    return new UnknownOperationError(`No command or query is named ${JSON.stringify(target.slice(0, 100))}.`);
  }
  const Failure = isNested ? ConfigurationError : UnknownOperationError;
  const Message = classOfTarget(target) as Class;
  const kind = kindOf(Message);
  if (!kind) return new Failure('That is no command or query. Send its class and the input, or an instance.');
  return new Failure(
    kind === 'event'
      ? `${Message.name} is an event. Use publish, not send.`
      : `${Message.name} has no handler. List one in createBus({ handlers }).`,
  );
}

/** The class that was sent, or that of the instance. */
export function classOfTarget(target: unknown): unknown {
  return typeof target === 'function' ? target : (target as object | undefined)?.constructor;
}

/** Whether input follows the target. An instance is followed by the options. */
export function isClassOrName(target: unknown): boolean {
  return typeof target === 'function' || typeof target === 'string';
}
