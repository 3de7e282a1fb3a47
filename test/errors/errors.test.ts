import { expect } from 'chai';
import * as cqs from 'cqs-pipeline';

const { ConfigurationError, InvalidInputError, BrokenRuleError, TransientError, UnexpectedError } = cqs;
const overTheWire = (error) => cqs.errorFromJSON(JSON.parse(JSON.stringify(error)));

describe('errors', () => {
  for (const [name, code, status] of [
    ['InvalidInputError', 'invalid_input', 400],
    ['UnauthenticatedError', 'unauthenticated', 401],
    ['ForbiddenError', 'forbidden', 403],
    ['NotFoundError', 'not_found', 404],
    ['UnknownOperationError', 'unknown_operation', 404],
    ['ConflictError', 'conflict', 409],
    ['BrokenRuleError', 'broken_rule', 422],
    ['TransientError', 'transient', 503],
    ['TimeoutError', 'timeout', 504],
    ['UnexpectedError', 'unexpected', 500],
    ['ConfigurationError', 'configuration', 500],
  ]) {
    it(`${name} has its code and status, and comes back from JSON`, () => {
      const error = new cqs[name]('text', { cause: 'private' });
      expect(error).to.be.instanceOf(cqs.PipelineError).and.include({ name, code, status, message: 'text' });
      expect(error.stack).to.match(new RegExp(`^${name}: text`));
      expect(JSON.stringify(error)).not.to.include('private');
      expect(overTheWire(error)).to.be.instanceOf(cqs[name]);
      expect(overTheWire(new cqs[name]()).toJSON()).to.eql(new cqs[name]().toJSON());
      expect(cqs.isRefusal(error)).to.equal(status < 500);
    });
  }

  it('carries issues, the wait and the correlation id across JSON', () => {
    const issues = [{ path: ['lines', 0], rule: 'isInt', message: 'must be whole' }];
    expect(overTheWire(new InvalidInputError(issues))).to.deep.include({ issues, message: 'lines.0: must be whole' });
    expect(overTheWire(new BrokenRuleError(issues)).issues).to.eql(issues);
    expect(overTheWire(new TransientError('busy', { retryAfterMs: 5 })).retryAfterMs).to.equal(5);
    expect(overTheWire(new UnexpectedError('x', { correlationId: 'c' })).correlationId).to.equal('c');
  });

  it('shows a caller nothing of a fault', () => {
    expect(JSON.stringify([new UnexpectedError('secret'), new ConfigurationError(['secret'])])).not.to.include(
      'secret',
    );
  });

  it('keeps a message short and on one line, whatever keys were sent', () => {
    const issues = ['a\nb', 'c', 'd', 'e', 'f'].map((key) => ({ path: [key], rule: 'r', message: `${key} is bad` }));
    expect(new InvalidInputError(issues).message).to.equal('a\\u000ab is bad; c is bad; d is bad; and 2 more');
  });

  it('lists each configuration problem once', () => {
    expect(new ConfigurationError(['a', 'b', 'a']).message).to.equal('2 configuration problems:\n- a\n- b');
  });

  it('names a subclass after itself', () => {
    class OutOfStock extends cqs.ConflictError {}
    expect(new OutOfStock().name).to.equal('OutOfStock');
  });

  it('turns anything that is not an error of its own into UnexpectedError', () => {
    for (const json of [null, 'text', { code: 'constructor', message: '' }, { code: 'conflict' }]) {
      expect(cqs.errorFromJSON(json)).to.be.instanceOf(UnexpectedError).and.have.property('cause', json);
    }
  });
});
