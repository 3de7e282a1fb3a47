import { ConfigurationError, TimeoutError, TransientError, UnexpectedError } from './faults';
import { BrokenRuleError, InvalidInputError } from './issue-errors';
import type { ErrorJSON, PipelineError } from './pipeline-error';
import { ConflictError, ForbiddenError, NotFoundError, UnauthenticatedError, UnknownOperationError } from './refusals';

type ErrorClass = new (message?: string, options?: ErrorOptions & Partial<ErrorJSON>) => PipelineError;

const classesByCode = new Map<unknown, ErrorClass>([
  ['invalid_input', InvalidInputError],
  ['unauthenticated', UnauthenticatedError],
  ['forbidden', ForbiddenError],
  ['not_found', NotFoundError],
  ['unknown_operation', UnknownOperationError],
  ['conflict', ConflictError],
  ['broken_rule', BrokenRuleError],
  ['transient', TransientError],
  ['timeout', TimeoutError],
  ['unexpected', UnexpectedError],
  ['configuration', ConfigurationError],
]);

/**
 * Turns what `toJSON()` gave back into the same built-in class.
 * Anything else, an unknown code included, becomes the `cause` of an `UnexpectedError`.
 */
export function errorFromJSON(json: unknown): PipelineError {
  const { code, message, issues, retryAfterMs, correlationId } = (json ?? {}) as Record<string, unknown>;
  const Class = classesByCode.get(code);
  if (!Class || typeof message !== 'string') return new UnexpectedError(undefined, { cause: json });
  return new Class(message, {
    issues: Array.isArray(issues) ? issues : undefined,
    retryAfterMs: typeof retryAfterMs === 'number' ? retryAfterMs : undefined,
    correlationId: typeof correlationId === 'string' ? correlationId : undefined,
  });
}
