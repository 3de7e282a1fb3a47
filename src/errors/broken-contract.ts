import { UnexpectedError } from './faults';

const broken = new WeakSet<object>();

/** The error for a result or an invariant that does not hold: the program's fault, which a caller is not shown. */
export function brokenContract(message: string, options: ErrorOptions & { correlationId?: string }): UnexpectedError {
  const error = new UnexpectedError(message, options);
  broken.add(error);
  return error;
}

/** The body has run by then, so such a failure must not be retried. */
export function isBrokenContract(error: unknown): error is UnexpectedError {
  return broken.has(error as object);
}
