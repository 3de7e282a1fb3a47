import { PipelineError, defineError } from './pipeline-error';

/** The operation needs a principal, and the call had none. */
export class UnauthenticatedError extends PipelineError {
  static {
    defineError(this, 'UnauthenticatedError', 'You must be signed in.');
  }
  readonly code = 'unauthenticated';
  readonly status: number = 401;
}

/** The principal lacks a permission, or a policy refused it. */
export class ForbiddenError extends PipelineError {
  static {
    defineError(this, 'ForbiddenError', 'You are not allowed to do this.');
  }
  readonly code = 'forbidden';
  readonly status: number = 403;
}

/** What the message refers to does not exist. */
export class NotFoundError extends PipelineError {
  static {
    defineError(this, 'NotFoundError', 'Not found.');
  }
  readonly code = 'not_found';
  readonly status: number = 404;
}

/** The bus has no handler for this class or name. */
export class UnknownOperationError extends PipelineError {
  static {
    defineError(this, 'UnknownOperationError', 'There is no such operation.');
  }
  readonly code = 'unknown_operation';
  readonly status: number = 404;
}

/** The request clashes with the present state, or with an earlier request. */
export class ConflictError extends PipelineError {
  static {
    defineError(this, 'ConflictError', 'The request conflicts with the current state.');
  }
  readonly code = 'conflict';
  readonly status: number = 409;
}
