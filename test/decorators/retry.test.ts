import { expect } from 'chai';
import { getEventListeners } from 'node:events';
import * as cqs from 'cqs-pipeline';
import { createHarness } from 'cqs-pipeline/testing';
import { busOf, gate, operation, rejectionOf } from '../support/buses';

const { AllowAnonymous, Query, Retry, TransientError, retry } = cqs;

const open = (name, handle, { marks = [], ...rest } = {}) =>
  operation(name, handle, { ...rest, marks: [AllowAnonymous(), ...marks] });
const failing =
  (error = new TransientError()) =>
  () =>
    Promise.reject(error);
const harnessOf = (messages, decorators = []) =>
  createHarness({ handlers: messages.map(({ Handler }) => Handler), decorators });
const entries = ({ calls }) => calls.map(({ context, attempt }) => `${context.operation.name} ${attempt}`);

describe('retry()', () => {
  it('makes three attempts in all, and then passes the last error on', async () => {
    const Ping = open('Ping', (_, { attempt }) => {
      throw new TransientError(`attempt ${attempt}`);
    });
    const app = harnessOf([Ping]);
    expect((await app.trySend(Ping)).error.message).to.equal('attempt 3');
    expect(app.clock.waits).to.eql([100, 200]);
  });

  it('stops at the first success', async () => {
    const Ping = open('Ping', async (_, { attempt }) => (attempt === 2 ? 'done' : failing()()));
    const app = harnessOf([Ping]);
    expect([await app.send(Ping), entries(app)]).to.eql(['done', ['Ping 1', 'Ping 2']]);
  });

  it('doubles the wait up to its limit, with options from the mark over its own', async () => {
    const Ping = open('Ping', failing(), { marks: [Retry({ attempts: 6, maxDelayMs: 50 })] });
    const app = harnessOf([Ping], [retry({ attempts: 2, delayMs: 10 })]);
    await app.trySend(Ping);
    expect(app.clock.waits).to.eql([10, 20, 40, 50, 50]);
  });

  it("does not take what follows a caller's abort for a fault to retry", async () => {
    const [controller, failure] = [new AbortController(), new Error('the socket was closed')];
    const Ping = operation('Ping', () => (controller.abort(), Promise.reject(failure)));
    const bus = busOf([Ping], [retry({ retryOn: () => true })]);
    expect(await rejectionOf(bus.send(Ping, {}, { signal: controller.signal }))).to.equal(failure);
  });

  it('shortens a wait at random by up to a half', async () => {
    const Ping = open('Ping', failing(), { marks: [Retry()] });
    const app = harnessOf([Ping]);
    const draws = [0, 0.5];
    app.clock.random = () => draws.shift();
    await app.trySend(Ping);
    expect(app.clock.waits).to.eql([50, 150]);
  });

  it('waits as long as the error asks, unless that is over the limit', async () => {
    const Ping = open('Ping', (_, { attempt }) =>
      failing(new TransientError('busy', { retryAfterMs: 6000 * attempt }))(),
    );
    const app = harnessOf([Ping]);
    expect((await app.trySend(Ping)).error.retryAfterMs).to.equal(12_000);
    expect(app.clock.waits).to.eql([6000]);
  });

  it('retries other errors only if retryOn says true, and a refusal never', async () => {
    const attemptsAt = async (error, retryOn) => {
      const Ping = open('Ping', failing(error), { marks: [Retry({ retryOn })] });
      const app = harnessOf([Ping]);
      await app.trySend(Ping);
      return app.calls.length;
    };
    expect(await attemptsAt(new Error(), undefined)).to.equal(1);
    expect(await attemptsAt(new cqs.TimeoutError(), undefined)).to.equal(1);
    expect(await attemptsAt(new RangeError(), (error) => error instanceof RangeError)).to.equal(3);
    expect(await attemptsAt(new Error(), async () => false)).to.equal(1);
    for (const name of [
      'InvalidInput',
      'Unauthenticated',
      'Forbidden',
      'NotFound',
      'Conflict',
      'BrokenRule',
      'Configuration',
    ]) {
      expect(await attemptsAt(new cqs[`${name}Error`](), () => true), name).to.equal(1);
    }
  });

  it('lets a retryOn that throws hide nothing', async () => {
    const Ping = open('Ping', failing('original'));
    const app = harnessOf(
      [Ping],
      [
        retry({
          retryOn: () => {
            throw 'broken';
          },
        }),
      ],
    );
    expect((await app.trySend(Ping)).error.cause).to.equal('original');
    expect(app.errors.map(({ cause }) => cause)).to.eql(['broken', 'original']);
  });

  it('ends a wait at once on an abort, with one listener however many wait, and none afterwards', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const Ping = operation('Ping', failing());
    await rejectionOf(busOf([Ping], [retry({ delayMs: 1 })]).send(Ping, {}, { signal }));
    expect(getEventListeners(signal, 'abort')).to.eql([]);

    const bus = busOf([Ping], [retry({ delayMs: 3_600_000 })]);
    const waiting = Array.from({ length: 20 }, () => rejectionOf(bus.send(Ping, {}, { signal })));
    await new Promise(setImmediate);
    expect(getEventListeners(signal, 'abort')).to.have.length(1);
    controller.abort('stop');
    expect(await Promise.all(waiting)).to.eql(Array(20).fill('stop'));
  });

  it('does not begin to wait once the call has aborted', async () => {
    const controller = new AbortController();
    const Ping = operation('Ping', () => (controller.abort('stop'), failing()()));
    const bus = busOf([Ping], [retry({ delayMs: 3_600_000 })]);
    expect(await rejectionOf(bus.send(Ping, {}, { signal: controller.signal }))).to.equal('stop');
  });

  describe('around nested sends', () => {
    const entriesOf = async (messages, decorators = []) => {
      const app = harnessOf(messages, decorators);
      await app.trySend(messages[0]);
      return entries(app);
    };
    const sending = (name, Inner, options = {}) => open(name, (_, { send }) => send(Inner), options);
    const failsAfter = (Inner) => open('Outer', (_, { trySend }) => trySend(Inner).then(failing()));

    it('does not multiply attempts', async () => {
      const Inner = open('Inner', failing());
      const Middle = sending('Middle', Inner);
      const Outer = sending('Outer', Middle, { marks: [Retry({ attempts: 9 })] });
      expect(await entriesOf([Outer, Middle, Inner])).to.eql(['Outer 1', 'Middle 1', 'Inner 1', 'Inner 2', 'Inner 3']);
    });

    it("counts a nested call's retries against the outer call", async () => {
      const Find = open('Find', (_, { attempt }) => (attempt === 1 ? failing()() : 0), { base: Query });
      expect(await entriesOf([failsAfter(Find), Find])).to.eql([
        'Outer 1',
        'Find 1',
        'Find 2',
        'Outer 2',
        'Find 1',
        'Find 2',
      ]);
    });

    it('does not repeat a nested command that has taken effect, at any depth', async () => {
      const Charge = open('Charge', () => 0);
      const Middle = open('Middle', (_, { send }) => send(Charge).then(failing(new cqs.ConflictError())));
      const Outer = failsAfter(Middle);
      const app = harnessOf([Outer, Middle, Charge]);
      await app.trySend(Outer);
      expect([entries(app), app.clock.waits]).to.eql([['Outer 1', 'Middle 1', 'Charge 1'], []]);
    });

    it('does not repeat one that is still running, has timed out, or was sent during the wait', async () => {
      const Slow = open('Slow', () => gate().opened);
      const Racing = open('Racing', (_, { send }) => Promise.all([send(Slow), failing()()]));
      expect(await entriesOf([Racing, Slow])).to.eql(['Racing 1', 'Slow 1']);

      const Late = open('Late', failing(new cqs.TimeoutError()));
      expect(await entriesOf([failsAfter(Late), Late])).to.eql(['Outer 1', 'Late 1']);

      let straggler;
      const Leaves = open('Leaves', (_, { send }) => ((straggler = send), failing()()));
      const app = harnessOf([Leaves, Slow]);
      app.clock.sleep = async () => void straggler(Slow);
      await app.trySend(Leaves);
      expect(entries(app)).to.eql(['Leaves 1', 'Slow 1']);
    });

    it('does repeat after a nested command that was refused', async () => {
      const Refused = open('Refused', failing(new cqs.ConflictError()));
      expect(await entriesOf([failsAfter(Refused), Refused])).to.have.length(6);
    });

    it('starts a transaction over as a whole, and retries nothing inside it', async () => {
      const transaction = {
        name: 'tx',
        stage: 'transaction',
        wrap: (next) => (m, c) => next(m, c.with({ transaction: {} })),
      };
      const [Works, Fails] = [open('Works', () => 0), open('Fails', failing())];
      const Outer = open('Outer', (_, { send }) => send(Works).then(() => send(Fails)));
      expect(await entriesOf([Outer, Works, Fails], [transaction])).to.eql(
        [1, 2, 3].flatMap((n) => [`Outer ${n}`, 'Works 1', 'Fails 1']),
      );
    });
  });
});
