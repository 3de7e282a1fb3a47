import { expect } from 'chai';
import { getEventListeners, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cached, DomainEvent, Idempotent, Invalidates, Query, Timeout, TimeoutError } from 'cqs-pipeline';
import { caching, exceptionHandling, idempotency, memoryCacheStore, retry, timeout, transaction } from 'cqs-pipeline';
import { busOf, gate, handlerOf, operation, rejectionOf } from '../support/buses';
import { emptyRunner } from './idempotency/contract';

const AN_HOUR = 3_600_000;

describe('timeout()', () => {
  let signals;
  beforeEach(() => (signals = []));
  const Hangs = operation('Hangs', (_, { signal }) => (signals.push(signal), gate().opened));

  it('aborts the signal and rejects, although the handler takes no notice', async () => {
    const { error } = await busOf([Hangs], [timeout({ ms: 1 })]).trySend(Hangs);
    expect(error).to.be.instanceOf(TimeoutError).and.equal(signals[0].reason);
  });

  it('limits each attempt, and is retried only on request', async () => {
    await busOf([Hangs], [timeout({ ms: 1 }), retry({ delayMs: 0 })]).trySend(Hangs);
    expect(signals.splice(0)).to.have.length(1);
    await busOf(
      [Hangs],
      [timeout({ ms: 1 }), retry({ delayMs: 0, retryOn: (error) => error instanceof TimeoutError })],
    ).trySend(Hangs);
    expect(new Set(signals).size).to.equal(3);
  });

  it('takes the mark over its own limit, and stays out with neither', async () => {
    const Marked = operation('Marked', () => gate().opened, { marks: [Timeout({ ms: 1 })] });
    expect((await busOf([Marked], [timeout({ ms: AN_HOUR })]).trySend(Marked)).error.message).to.include('1 ms');
    expect(busOf([Marked, Hangs], [timeout()]).explain(Hangs)).to.include('timeout: no @Timeout');
  });

  it("passes a caller's abort on as an abort, whether the handler heeds it or not", async () => {
    const Heeds = operation('Heeds', (_, { signal }) => once(signal, 'abort').then(() => signal.throwIfAborted()));
    for (const [Message, ms] of [
      [Heeds, AN_HOUR],
      [Hangs, 1],
    ]) {
      const controller = new AbortController();
      const call = busOf([Message], [timeout({ ms }), exceptionHandling()]).trySend(
        Message,
        {},
        { signal: controller.signal },
      );
      controller.abort('left');
      expect(await rejectionOf(call)).to.equal('left');
    }
  });

  describe('with slow stores', () => {
    class Saved extends DomainEvent {}
    const slowly = () => sleep(20);
    const Get = operation('Get', undefined, { base: Query, marks: [Cached({ ttlMs: 1000 })] });
    const marks = [Invalidates(Get), Idempotent()];
    const Save = operation('Save', (_, { publish }) => publish(new Saved()).then(() => 'saved'), { marks });
    const claim = async () => ({ complete: slowly, release: slowly });
    const stores = [
      caching({ store: { ...memoryCacheStore(), invalidate: slowly } }),
      idempotency({ store: { inProcess: true, find: async () => undefined, claim } }),
    ];

    for (const [manner, more] of [
      ['with no transaction', []],
      ['after a commit', [transaction(emptyRunner)]],
    ] as const) {
      it(`keeps the result and the events of a command that has taken effect, ${manner}`, async () => {
        let heard = 0;
        const bus = busOf([Get, Save, handlerOf(Saved, () => heard++)], [timeout({ ms: 1 }), ...stores, ...more]);
        expect([await bus.send(Save, {}, { idempotencyKey: 'k' }), heard]).to.eql(['saved', 1]);
      });
    }

    it("still limits the command's sender", async () => {
      const Outer = operation('Outer', (_, { send }) => send(Save), { marks: [Timeout({ ms: 1 })] });
      const bus = busOf([Get, Save, Outer], [timeout(), ...stores]);
      expect(await rejectionOf(bus.send(Outer))).to.be.instanceOf(TimeoutError);
    });
  });

  it('leaves no timer and no listener', async () => {
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
    const [Works, Throws] = [operation('Works', () => 1), operation('Throws', () => expect.fail())];
    const bus = busOf([Works, Throws], [timeout({ ms: AN_HOUR })]);
    const { signal } = new AbortController();
    await null; // Mocha starts its own timer once the test has yielded.
    const before = timers();
    const results = await Promise.allSettled([bus.send(Works, {}, { signal }), bus.send(Throws, {}, { signal })]);
    expect(results.map(({ status }) => status)).to.eql(['fulfilled', 'rejected']);
    expect([timers(), getEventListeners(signal, 'abort')]).to.eql([before, []]);
  });
});
