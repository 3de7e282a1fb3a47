import assert from 'node:assert/strict';
import { BrokenRuleError, ConfigurationError, ConflictError, ForbiddenError, InvalidInputError } from 'cqs-pipeline';
import { NotFoundError, PipelineError, TimeoutError, TransientError, UnauthenticatedError } from 'cqs-pipeline';
import { UnexpectedError, UnknownOperationError, errorFromJSON, isRefusal, type ErrorJSON } from 'cqs-pipeline';

export function keepsCodesAndStatuses(): void {
  const issues = [{ path: ['lines', 0], rule: 'isFree', message: 'Taken.' }];
  const errors: [PipelineError, string, number][] = [
    [new InvalidInputError(issues), 'invalid_input', 400],
    [new UnauthenticatedError(), 'unauthenticated', 401],
    [new ForbiddenError('No.', { cause: 1 }), 'forbidden', 403],
    [new NotFoundError('No such order.'), 'not_found', 404],
    [new UnknownOperationError(), 'unknown_operation', 404],
    [new ConflictError(), 'conflict', 409],
    [new BrokenRuleError('Taken.', { issues }), 'broken_rule', 422],
    [new UnexpectedError('secret', { correlationId: 'c-1' }), 'unexpected', 500],
    [new ConfigurationError(['secret']), 'configuration', 500],
    [new TransientError('Busy.', { retryAfterMs: 5 }), 'transient', 503],
    [new TimeoutError(), 'timeout', 504],
  ];
  for (const [error, code, status] of errors) {
    const json: ErrorJSON = error.toJSON();
    assert.deepEqual([error.code, json.code, error.status, isRefusal(error)], [code, code, status, status < 500]);
    assert.equal(errorFromJSON(JSON.parse(JSON.stringify(error))).constructor, error.constructor);
    assert.doesNotMatch(JSON.stringify(json), /secret/);
  }
  assert.deepEqual(new InvalidInputError(issues).issues, issues);
  assert.deepEqual(new ConfigurationError('One.').problems, ['One.']);
  assert.equal(new TransientError('Busy.', { retryAfterMs: 5 }).retryAfterMs, 5);
}

export function extendsErrors(): void {
  class PaymentRequired extends PipelineError {
    readonly code = 'payment_required';
    readonly status = 402;
  }
  class NameTaken extends ConflictError {}
  assert.deepEqual(new PaymentRequired('Pay.').toJSON(), { code: 'payment_required', message: 'Pay.' });
  assert.ok(isRefusal(new NameTaken()));
}
