// The error classes.
export { brokenContract, isBrokenContract } from './broken-contract';
export { errorFromJSON } from './error-from-json';
export { ConfigurationError, TimeoutError, TransientError, UnexpectedError } from './faults';
export { BrokenRuleError, InvalidInputError } from './issue-errors';
export { PipelineError, isRefusal, type ErrorJSON, type Issue, type Outcome } from './pipeline-error';
export { ConflictError, ForbiddenError, NotFoundError, UnauthenticatedError, UnknownOperationError } from './refusals';
export { emitWarning } from './warning';
export { withoutStack } from './without-stack';
