import { PipelineError, nameError } from './pipeline-error';

/** The operation needs a principal, and the call had none. */
export class UnauthenticatedError extends PipelineError {
  static {
    nameError(this.prototype, 'UnauthenticatedError');
  }
  readonly code = 'unauthenticated';
  readonly status: number = 401;

  constructor(message = 'You must be signed in.', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The principal lacks a permission, or a policy refused it. */
export class ForbiddenError extends PipelineError {
  static {
    nameError(this.prototype, 'ForbiddenError');
  }
  readonly code = 'forbidden';
  readonly status: number = 403;

  constructor(message = 'You are not allowed to do this.', options?: ErrorOptions) {
    super(message, options);
  }
}

/** What the message refers to does not exist. */
export class NotFoundError extends PipelineError {
  static {
    nameError(this.prototype, 'NotFoundError');
  }
  readonly code = 'not_found';
  readonly status: number = 404;

  constructor(message = 'Not found.', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The bus has no handler for this class or name. */
export class UnknownOperationError extends PipelineError {
  static {
    nameError(this.prototype, 'UnknownOperationError');
  }
  readonly code = 'unknown_operation';
  readonly status: number = 404;

  constructor(message = 'There is no such operation.', options?: ErrorOptions) {
    super(message, options);
  }
}

/** The request clashes with the present state, or with an earlier request. */
export class ConflictError extends PipelineError {
  static {
    nameError(this.prototype, 'ConflictError');
  }
  readonly code = 'conflict';
  readonly status: number = 409;

  constructor(message = 'The request conflicts with the current state.', options?: ErrorOptions) {
    super(message, options);
  }
}
