import { expect } from 'chai';
import { Allow, IsInt } from 'class-validator';
import { AllowAnonymous, Command, Idempotent, InvalidInputError, Query, Skip, TransientError } from 'cqs-pipeline';
import { exceptionHandling, idempotency, memoryIdempotencyStore, transaction, validation } from 'cqs-pipeline';
import { TimeoutError, timeout } from 'cqs-pipeline';
import { createHarness } from 'cqs-pipeline/testing';
import { busOf, gate, handlerOf, operation, problemsOf, rejectionOf } from '../../support/buses';
import { emptyRunner } from './contract';

describe('idempotency', () => {
  const call = { idempotencyKey: 'key' };
  let runs: number;
  beforeEach(() => void (runs = 0));
  const counting = (name, ...marks) => operation(name, () => ++runs, { marks: [Idempotent(), ...marks] });

  it('runs each call that has no key, and each command that has no mark', async () => {
    const [Pay, Bare] = [counting('Pay'), operation('Bare', () => ++runs)];
    const bus = busOf([Pay, Bare], [idempotency()]);
    for (const idempotencyKey of [undefined, undefined, null as any]) await bus.send(Pay, {}, { idempotencyKey });
    expect([await bus.send(Bare, {}, call), await bus.send(Bare, {}, call)]).to.eql([4, 5]);
    expect(bus.explain()).to.contain('replays for 86400000 ms').and.contain('idempotency: no @Idempotent');
  });

  it('refuses a key that is no text, and a principal that names nobody', async () => {
    const Pay = counting('Pay');
    const bus = busOf([Pay], [idempotency()]);
    for (const idempotencyKey of ['', 5 as any]) {
      expect(await rejectionOf(bus.send(Pay, {}, { idempotencyKey }))).to.be.instanceOf(InvalidInputError);
    }
    expect((await rejectionOf(bus.send(Pay, {}, { ...call, principal: {} as any }))).code).to.equal('unauthenticated');
    expect(runs).to.equal(0);
  });

  it('tells apart two classes of one name, and shares nothing between two decorators', async () => {
    const [One, Two] = [counting('Pay'), counting('Pay')];
    const [bus, other] = [1, 2].map(() => busOf([One, Two], [idempotency()]));
    expect([await bus.send(One, {}, call), await bus.send(Two, {}, call), await other.send(One, {}, call)]).to.eql([
      1, 2, 3,
    ]);
  });

  describe('with validation', () => {
    class Pay extends Command<number> {
      @IsInt() amount!: number;
      @Allow() meta?: unknown;
    }
    const busWith = () => busOf([handlerOf(Pay, () => ++runs, [Idempotent()])], [idempotency(), validation()]);

    it('takes an instance for its plain input, and steps aside for check', async () => {
      const bus = busWith();
      await bus.send(Pay, { amount: 1 }, call);
      expect(await bus.send(Object.assign(new Pay(), { amount: 1 }), call)).to.equal(1);
      expect(((await bus.check(Pay, { amount: 2 }, call)) as any).value).to.be.instanceOf(Pay);
    });

    it('refuses input that it cannot compare, in the words of validation if that has any', async () => {
      const bus = busWith();
      const deep = JSON.parse('['.repeat(100_000) + ']'.repeat(100_000));
      expect((await rejectionOf(bus.send(Pay, { amount: 1, meta: deep }, call))).issues[0].path[0]).to.equal('meta');
      expect((await rejectionOf(bus.send(Pay, { amount: 1, meta: /a/ }, call))).message).to.equal(
        "The input cannot be compared with a repeat's: it holds a RegExp, which hides its state and has no toJSON.",
      );
      expect(await bus.send(Pay, { amount: 1 }, call)).to.equal(1);
    });
  });

  it("lets records expire by the bus's clock", async () => {
    const Pay = counting('Pay', AllowAnonymous());
    const app = createHarness({ handlers: [Pay.Handler], decorators: [idempotency({ ttlMs: 1000 })] });
    const after = (ms) => (app.clock.advance(ms), app.send(Pay, {}, call));
    expect([await after(0), await after(999), await after(1)]).to.eql([1, 1, 2]);
  });

  it('forgets the oldest record beyond the bound', async () => {
    const Pay = counting('Pay');
    const bus = busOf([Pay], [idempotency({ store: memoryIdempotencyStore({ maxEntries: 2 }) })]);
    const results: unknown[] = [];
    for (const idempotencyKey of 'abcbca') results.push(await bus.send(Pay, {}, { idempotencyKey }));
    expect(results).to.eql([1, 2, 3, 2, 3, 4]);
  });

  it('forgets the oldest record beyond maxBytes, and keeps one whose result alone is too large', async () => {
    const Pay = operation('Pay', ({ size }) => (runs++, 'x'.repeat(size)), { marks: [Idempotent()] });
    const bus = busOf([Pay], [idempotency({ store: memoryIdempotencyStore({ maxBytes: 1000 }) })]);
    const send = (size) => bus.send(Pay, { size }, { idempotencyKey: String(size) });
    for (const size of [400, 401, 400, 402, 401, 400, 2000]) await send(size);
    expect([(await rejectionOf(send(2000))).code, runs]).to.eql(['conflict', 5]);
  });

  it('keeps no more than 64 MiB of results by default', async () => {
    const Pay = operation('Pay', () => (runs++, 'x'.repeat(2 ** 20)), { marks: [Idempotent()] });
    const bus = busOf([Pay], [idempotency()]);
    const send = (key) => bus.send(Pay, {}, { idempotencyKey: String(key) });
    for (let key = 0; key < 65; key++) await send(key);
    await send(10);
    expect(runs).to.equal(65);
    await send(0);
    expect(runs).to.equal(66);
  });

  it('gives the lookup the time limit of an attempt, and a signal that aborts with it', async () => {
    let signal;
    const find = (_, { context }) => ((signal = context.signal), gate().opened as any);
    const Pay = counting('Pay');
    const bus = busOf([Pay], [idempotency({ store: { ...memoryIdempotencyStore(), find } }), timeout({ ms: 5 })]);
    expect(await rejectionOf(bus.send(Pay, {}, call)))
      .to.be.instanceOf(TimeoutError)
      .and.equal(signal.reason);
    expect(runs).to.equal(0);
  });

  it('does not start on a runner that its store cannot write with', () => {
    const problemWith = (runner) => (runner === emptyRunner ? 'Give another runner.' : undefined);
    const store = { ...memoryIdempotencyStore(), transactional: true, problemWith };
    const busOn = (runner) =>
      busOf([counting('Pay'), counting('Refund')], [idempotency({ store }), transaction(runner)]);
    expect(problemsOf(() => busOn(emptyRunner))).to.eql(['Give another runner.']);
    expect(() => busOn({ ...emptyRunner })).not.to.throw();
  });

  it("does not let a nested command wait for a key inside its sender's transaction", async () => {
    const [begun, resume] = [gate(), gate()];
    const Pay = operation('Pay', () => (begun.open(), resume.opened), { marks: [Idempotent()] });
    const Outer = operation('Outer', (_, context) => context.send(Pay, {}, call));
    const bus = busOf([Pay, Outer], [idempotency(), transaction(emptyRunner)]);
    const first = bus.send(Pay, {}, call);
    await begun.opened;
    expect(await rejectionOf(bus.send(Outer))).to.be.instanceOf(TransientError);
    resume.open('paid');
    expect([await first, await bus.send(Outer)]).to.eql(['paid', 'paid']);
  });

  describe("for a command that has no savepoint in its sender's transaction", () => {
    const sendWithin = (handle, sender) => {
      const Pay = operation('Pay', () => handle(++runs), { marks: [Idempotent(), Skip('transaction')] });
      const Outer = operation('Outer', (_, context) => sender(() => context.trySend(Pay, {}, call)));
      return busOf([Pay, Outer], [idempotency(), transaction(emptyRunner)]).send(Outer);
    };
    const briefly = (outcome) => outcome.value ?? outcome.error.code;

    it('frees the key at once after a failure', async () => {
      const failsFirst = (run) => (run === 1 ? Promise.reject(new TransientError()) : run);
      const inTurn = async (pay) => [await pay(), await pay(), await pay()].map(briefly);
      expect(await sendWithin(failsFirst, inTurn)).to.eql(['transient', 2, 2]);
    });

    it('does not let a repeat wait for the end of its own transaction', async () => {
      const atOnce = async (pay) => (await Promise.all([pay(), pay()])).map(briefly);
      expect(await sendWithin((run) => new Promise((resolve) => setImmediate(resolve, run)), atOnce)).to.eql([
        1,
        'transient',
      ]);
    });
  });

  it("keeps a nested command's record when an earlier, aborted run of it ends late", async () => {
    const [limit, resume] = [new AbortController(), gate()];
    const Pay = operation('Pay', () => (++runs === 1 ? (limit.abort(), resume.opened) : runs), {
      marks: [Idempotent()],
    });
    const Outer = operation('Outer', async (_, { send }) => {
      await rejectionOf(send(Pay, {}, { ...call, signal: limit.signal }));
      const second = await send(Pay, {}, call);
      resume.open('late');
      await new Promise(setImmediate);
      return [second, await send(Pay, {}, call)];
    });
    expect(await busOf([Pay, Outer], [idempotency(), transaction(emptyRunner)]).send(Outer)).to.eql([2, 2]);
  });

  it('lets go of expired records as new ones come', async () => {
    const store = memoryIdempotencyStore();
    const at = (time): any => ({ now: () => time });
    const put = async (id, time) => ((await store.claim(id, at(time), false)) as any).complete({ result: id }, 10);
    for (const [id, time] of Object.entries({ a: 0, b: 5, c: 10 })) await put(id, time);
    expect([await store.find('a', at(0)), await store.find('b', at(0))]).to.eql([undefined, { result: 'b' }]);
  });

  it('gives the result, and reports, when the record cannot be written after the effect', async () => {
    const reported: any[] = [];
    const claim = async () => ({ complete: () => Promise.reject('full'), release() {} });
    const store = { inProcess: true, find: async () => undefined, claim };
    const Pay = counting('Pay');
    const bus = busOf([Pay], [idempotency({ store }), exceptionHandling({ onError: (e) => reported.push(e.cause) })]);
    expect([await bus.send(Pay, {}, call), reported]).to.eql([1, ['full']]);
  });

  it('finds every problem at start-up', () => {
    const store = { ...memoryIdempotencyStore(), inProcess: false, transactional: true };
    const Read = operation('Read', undefined, { base: Query, marks: [Idempotent()] });
    const Pay = operation('Pay', undefined, { marks: [Idempotent({ ttlMs: 0 }), Skip('transaction')] });
    expect(problemsOf(() => busOf([Read, Pay], [idempotency({ store }), transaction(emptyRunner)]))).to.eql([
      '@Idempotent on ReadHandler works only on a command, and Read is a query. Remove the mark.',
      '@Idempotent on PayHandler has ttlMs: 0. Give whole milliseconds from 1.',
      "Pay has no stable name, which the store of idempotency() needs, as it is outside the process. Add @Named('…') to Pay.",
      "Pay (PayHandler) is @Idempotent, and its store writes in the command's transaction, but it has none. " +
        'Give it transaction(), or leave idempotency() out as well.',
    ]);
    expect(problemsOf(() => busOf([], [idempotency({ store: {} as any })]))).to.eql([
      'idempotency() has store: {}. Give a store with the methods find, claim.',
    ]);
    expect(problemsOf(() => busOf([counting('Pay')]))[0]).to.contain('Add idempotency() to "decorators"');
    expect(problemsOf(() => memoryIdempotencyStore({ maxEntries: 0 }))[0]).to.contain('has maxEntries: 0');
  });
});

describe('the default store of idempotency()', () => {
  it('is shared with a derived bus, and with no other', async () => {
    let runs = 0;
    const Pay = operation('Pay', () => ++runs, { marks: [Idempotent()] });
    const decorators = [idempotency(), { name: 'audit', wrap: (next) => next }];
    const [bus, other] = [1, 2].map(() => busOf([Pay], decorators));
    const results: unknown[] = [];
    for (const one of [bus, other, bus.without('audit')])
      results.push(await one.send(Pay, {}, { idempotencyKey: 'k' }));
    expect(results).to.eql([1, 2, 1]);
  });
});
