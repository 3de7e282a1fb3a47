import { expect } from 'chai';
import { setTimeout as wait } from 'node:timers/promises';
import * as cqs from 'cqs-pipeline';
import { busOf, operation, rejectionOf, warningsOf } from '../support/buses';

const { ConflictError, UnexpectedError, exceptionHandling } = cqs;

describe('exceptionHandling()', () => {
  let heard;
  beforeEach(() => (heard = []));
  const onError = (error) => heard.push(error);
  const errorFrom = (handle, options = {}, sendOptions = {}) => {
    const Ping = operation('Ping', handle);
    return rejectionOf(busOf([Ping], [exceptionHandling({ onError, ...options })]).send(Ping, {}, sendOptions));
  };
  const throwing = (thrown) => () => {
    throw thrown;
  };

  it('turns any foreign throw or rejection into an UnexpectedError that leaks nothing', async () => {
    for (const thrown of [new Error('password'), 'password', undefined, null, Object.create(null)]) {
      for (const handle of [
        throwing(thrown),
        () => Promise.reject(thrown),
        () => ({ then: (_, reject) => reject(thrown) }),
      ]) {
        const error = await errorFrom(handle, {}, { correlationId: 'c' });
        expect(error).to.be.instanceOf(UnexpectedError).and.include({ cause: thrown, correlationId: 'c' });
        expect(error.message + JSON.stringify(error)).not.to.include('password');
        expect(heard.splice(0)).to.eql([error]);
      }
    }
  });

  it('passes a PipelineError, and reports it only if it is no refusal', async () => {
    const [refusal, fault] = [new ConflictError(), new cqs.TransientError()];
    for (const error of [refusal, fault, fault])
      expect(await errorFrom(throwing(error), { map: () => expect.fail() })).to.equal(error);
    expect(heard).to.eql([fault, fault]);
  });

  it('maps foreign errors, and ignores what is no PipelineError', async () => {
    const map = (error) => (error.code === '23505' ? new ConflictError('taken') : error);
    expect(await errorFrom(throwing({ code: '23505' }), { map })).to.be.instanceOf(ConflictError);
    expect(heard).to.eql([]);
    expect(await errorFrom(throwing(new Error()), { map })).to.be.instanceOf(UnexpectedError);
  });

  it('hears of a nested fault once in each call', async () => {
    const Inner = operation('Inner', throwing(new cqs.TransientError()));
    const Outer = operation('Outer', (_, { send }) => send(Inner));
    const bus = busOf(
      [Outer, Inner],
      [exceptionHandling({ onError: (_, { operation }) => heard.push(operation.name) })],
    );
    await bus.trySend(Outer);
    await bus.trySend(Outer);
    expect(heard).to.eql(['Inner', 'Inner']);
  });

  it('hears once in each of many concurrent calls that share one error object', async () => {
    const shared = Promise.reject(new cqs.TransientError());
    const Inner = operation('Inner', () => shared);
    const Outer = operation('Outer', (_, { send }) => send(Inner));
    const bus = busOf(
      [Outer, Inner],
      [exceptionHandling({ onError: (_, context) => heard.push(context.correlationId) })],
    );
    const ids = Array.from({ length: 200 }, (_, at) => `call-${at}`);
    await Promise.all(ids.map((correlationId) => bus.trySend(Outer, {}, { correlationId })));
    expect(heard).to.eql(ids);
  });

  it('remembers only the latest calls for an error object that lives on', async () => {
    const Ping = operation('Ping', throwing(new cqs.TransientError()));
    const bus = busOf([Ping], [exceptionHandling({ onError: (_, context) => heard.push(context.correlationId) })]);
    for (let at = 0; at <= 1000; at++) await bus.trySend(Ping, {}, { correlationId: `${at}` });
    for (const correlationId of ['1000', '1', '0']) await bus.trySend(Ping, {}, { correlationId });
    expect(heard.slice(1001)).to.eql(['0']);
  });

  it('lets a failure of map or onError hide nothing', async () => {
    const warnings = await warningsOf(async () => {
      for (const options of [
        { map: throwing('own') },
        { onError: throwing('own') },
        { onError: () => Promise.reject('own') },
      ]) {
        expect((await errorFrom(throwing('original'), options)).cause).to.equal('original');
      }
    });
    expect(warnings.map(({ detail }) => detail.includes('own'))).to.eql([true, true, true]);
  });

  it("passes an abort as the signal's reason, and reports a real fault beside one", async () => {
    const aborting = (handle) => {
      const controller = new AbortController();
      return errorFrom(
        (_, { signal }) => (controller.abort('stop'), handle(signal)),
        {},
        { signal: controller.signal },
      );
    };
    expect(await aborting((signal) => signal.throwIfAborted())).to.equal('stop');
    expect(await aborting((signal) => wait(1000, undefined, { signal }))).to.equal('stop');
    expect(await aborting(throwing(new Error('wrapped', { cause: 'stop' })))).to.equal('stop');
    expect(await aborting(throwing(new DOMException('own', 'AbortError')))).to.equal('stop');
    expect(heard).to.eql([]);
    expect(await aborting(throwing(undefined))).to.be.instanceOf(UnexpectedError);
    expect(await errorFrom(throwing(new DOMException('not ours', 'AbortError')))).to.be.instanceOf(UnexpectedError);
    expect(heard).to.have.length(2);
  });
});
