import { expect } from 'chai';
import {
  AllowAnonymous,
  Cached,
  DomainEvent,
  Invalidates,
  Named,
  Query,
  Skip,
  Timeout,
  TimeoutError,
} from 'cqs-pipeline';
import { caching, exceptionHandling, memoryCacheStore, timeout, transaction } from 'cqs-pipeline';
import { createHarness } from 'cqs-pipeline/testing';
import { busOf, gate, handlerOf, operation, problemsOf, rejectionOf } from '../../support/buses';
import { until } from '../../support/servers/until';
import { emptyRunner } from '../idempotency/contract';

describe('caching', () => {
  let loads: number, reported: any[];
  beforeEach(() => void ([loads, reported] = [0, []]));
  const query = (name, options: any = { ttlMs: 60_000 }, handle: any = () => ++loads) =>
    operation(name, handle, { base: Query, marks: [Cached(options), AllowAnonymous()] });
  const command = (name, handle, ...marks) => operation(name, handle, { marks });
  const reporting = () => exceptionHandling({ onError: (error) => reported.push(error) });

  it("lets entries expire by the bus's clock, counted from the start of the load", async () => {
    const Get = query('Get', { ttlMs: 1000 }, () => (app.clock.advance(400), ++loads));
    const app = createHarness({ handlers: [Get.Handler], decorators: [caching()] });
    const after = (ms) => (app.clock.advance(ms), app.send(Get));
    expect([await after(0), await after(599), await after(1)]).to.eql([1, 1, 2]);
  });

  it('tells apart two classes of one name, and shares nothing between two decorators', async () => {
    const [One, Two] = [query('Get'), query('Get')];
    const [bus, other] = [1, 2].map(() => busOf([One, Two], [caching()]));
    expect([await bus.send(One), await bus.send(Two), await other.send(One), await bus.send(One)]).to.eql([1, 2, 3, 1]);
  });

  it('gives each bus its own entries in the default store, and lets any invalidate them', async () => {
    const Get = query('Get');
    const Save = command('Save', () => {}, Invalidates(Get));
    const decorators = [caching(), reporting()];
    const [bus, other] = [1, 2].map(() => busOf([Get, Save], decorators));
    expect([await bus.send(Get), await other.send(Get), await bus.send(Get)]).to.eql([1, 2, 1]);
    await bus.without('exceptionHandling').send(Save);
    expect(await bus.send(Get)).to.equal(3);
  });

  it('does not take messages for equal that differ in a field which is not enumerable', async () => {
    const Get = query('Get', undefined, ({ id }) => id);
    const bus = busOf([Get], [caching(), reporting()]);
    const send = (value) => bus.send(Object.defineProperty(new Get(), 'id', { value }));
    expect([await send(1), await send(2)]).to.eql([1, 2]);
  });

  it('keeps no more bytes than its bound', async () => {
    const Get = query('Get', undefined, ({ size }) => (loads++, 'x'.repeat(size)));
    const bus = busOf([Get], [caching({ store: memoryCacheStore({ maxBytes: 1000 }) })]);
    for (const size of [2000, 2000, 600, 600, 601, 600]) await bus.send(Get, { size });
    expect(loads).to.equal(5);
  });

  it('does without the cache where it cannot tell one call from another', async () => {
    class Secretive extends Query<number> {
      #id = Math.random();
      id = () => this.#id;
    }
    const Get = query('Get');
    const bus = busOf(
      [Get, handlerOf(Secretive, () => ++loads, [Cached({ ttlMs: 60_000 })])],
      [caching(), reporting()],
    );
    for (const sub of 'ab') await bus.send(Get, {}, { principal: { sub } as any });
    expect([await bus.send(new Secretive()), await bus.send(new Secretive())]).to.eql([3, 4]);
    expect(reported.map(({ message }) => message)).to.eql([
      'Get was not cached because of its call: the principal has no id.',
      'Secretive was not cached because of its call: it holds a Secretive, which hides its state and has no toJSON.',
    ]);
  });

  it('lets a query that sends itself end', async () => {
    const Get = query('Get', undefined, (_, context) => (++loads < 3 ? context.send(Get) : 'bottom'));
    expect(await busOf([Get], [caching()]).send(Get)).to.equal('bottom');
  });

  it('invalidates with no transaction after a success, a failure and a listener', async () => {
    class Saved extends DomainEvent {}
    const Get = query('Get');
    const Save = command('Save', ({ fails }) => fails && Promise.reject(new Error()), Invalidates(Get));
    const bus = busOf([Get, Save, handlerOf(Saved, () => {}, [Invalidates(Get)])], [caching()]);
    const steps = [() => {}, () => {}, () => bus.send(Save), () => rejectionOf(bus.send(Save, { fails: true }))];
    const results: unknown[] = [];
    for (const step of [...steps, () => bus.publish(new Saved())]) {
      await step();
      results.push(await bus.send(Get));
    }
    expect(results).to.eql([1, 1, 2, 3, 4]);
    expect(bus.explain()).to.contain('caching: ttlMs 60000, per caller').and.contain('caching: invalidates Get');
  });

  it('invalidates after a commit that outlives its timeout, and after one of unknown outcome', async () => {
    const Get = query('Get');
    const Save = command('Save', () => {}, Invalidates(Get), Timeout({ ms: 10 }));
    let commit = gate();
    const runner = { run: (work) => work({}).then(() => commit.opened) };
    const bus = busOf([Get, Save], [caching(), transaction(runner), timeout()]);
    for (const [end, expected] of [
      ['open', 2],
      ['fail', 3],
    ] as const) {
      expect(await rejectionOf(bus.send(Save))).to.be.instanceOf(TimeoutError);
      expect(await bus.send(Get)).to.equal(expected - 1);
      commit[end]();
      await new Promise(setImmediate);
      expect(await bus.send(Get)).to.equal(expected);
      commit = gate();
    }
  });

  it('invalidates in the order of each mark, and once for a commit however often a command was nested', async () => {
    const invalidated: string[] = [];
    const store = { ...memoryCacheStore(), invalidate: async (name) => void invalidated.push(name) };
    const [Get, List] = [query('Get'), query('List')];
    Named('get')(Get);
    Named('list')(List);
    const Save = command('Save', () => {}, Invalidates(Get));
    const Import = command(
      'Import',
      (_, { send }) => Promise.all([1, 2, 3].map(() => send(Save))),
      Invalidates(Get, List),
    );
    const bus = busOf([Get, List, Save, Import], [caching({ store }), transaction(emptyRunner)]);
    await bus.send(Import);
    expect(invalidated).to.eql(['get', 'list', 'get']);
  });

  it("invalidates after the sender's commit for a savepoint whose release failed", async () => {
    const Get = query('Get');
    const Save = command('Save', () => {}, Invalidates(Get));
    const Outer = command('Outer', (_, context) => rejectionOf(context.send(Save)).then(() => bus.send(Get)));
    const runner = { run: (work, { parent }) => work({}).then(() => parent && Promise.reject(new Error())) };
    const bus = busOf([Get, Save, Outer], [caching(), transaction(runner)]);
    expect([await bus.send(Outer), await bus.send(Get)]).to.eql([1, 2]);
  });

  it('adds the lifetime of a nested query to that of its sender', async () => {
    const Inner = query('Inner', { ttlMs: 1000 });
    const Outer = query('Outer', { ttlMs: 500 }, (_, context) => context.send(Inner));
    const app = createHarness({ handlers: [Inner.Handler, Outer.Handler], decorators: [caching()] });
    const after = (ms) => (app.clock.advance(ms), app.send(Outer));
    expect([await after(0), await after(999), await after(499), await after(1)]).to.eql([1, 1, 1, 2]);
  });

  it('does not trust a store that has missed an invalidation, and delivers it later', async () => {
    const memory = memoryCacheStore();
    let refusals = 3;
    const store = {
      ...memory,
      invalidate: (name) => (refusals-- > 0 ? Promise.reject('down') : memory.invalidate(name)),
    };
    const Get = query('Get');
    const Save = command('Save', () => {}, Invalidates(Get));
    const [writer, reader] = [1, 2].map(() => busOf([Get, Save], [caching({ store }), reporting()]));
    await writer.send(Get);
    await Promise.all([writer.send(Save), writer.send(Save)]);
    expect([await writer.send(Get), await reader.send(Get)]).to.eql([2, 1]);
    await until(async () => (await reader.send(Get)) !== 1);
    expect([await writer.send(Get), reported.map(({ cause }) => cause)]).to.eql([3, ['down']]);
  });

  it('finds every problem at start-up', () => {
    const [Get, Absent] = [query('Get'), query('Absent')];
    const Bare = operation('Bare', undefined, { base: Query, marks: [Invalidates(Get)] });
    const handlers = [
      ...[Get, Bare, query('Timeless', null), query('Odd', { ttlMs: Infinity, shared: 'all' })],
      command(
        'Save',
        undefined,
        Cached({ ttlMs: 1 }),
        Invalidates(Bare, Absent, undefined as any),
        (Invalidates as any)(),
      ),
      command('Quiet', undefined, Invalidates(Get), Skip('caching')),
    ];
    expect(problemsOf(() => busOf(handlers, [caching({ ttlMs: 1 } as any)]))).to.eql([
      'caching() has no option "ttlMs". Its options are: store.',
      '@Invalidates on BareHandler stands on a query, which changes nothing. Move it to a command.',
      '@Cached on TimelessHandler has no ttlMs. Write @Cached({ ttlMs: 60_000 }).',
      '@Cached on OddHandler has ttlMs: Infinity. Give whole milliseconds from 1.',
      "@Cached on OddHandler has shared: 'all'. Give true, false or 'tenant'.",
      '@Cached on SaveHandler works only on a query, and Save is a command. Remove the mark.',
      '@Invalidates on SaveHandler names Bare, which this bus does not cache. Add @Cached to Bare, or remove it from the mark.',
      '@Invalidates on SaveHandler names Absent, which this bus does not cache. List its handler in "handlers", or remove it from the mark.',
      "@Invalidates on SaveHandler has undefined. Give a query's class; if it is undefined, look for a circular import.",
      '@Invalidates on SaveHandler names no query. Write @Invalidates(YourQuery).',
      "@Skip('caching') cannot take caching off Quiet (QuietHandler). Its @Invalidates would do nothing: let caching() cover it, or remove the mark.",
    ]);
  });

  it('wants names for a store outside the process, where another bus may serve the query', () => {
    const store = { ...memoryCacheStore(), inProcess: false };
    const [Get, Elsewhere, Nameless] = ['Get', 'Elsewhere', 'Nameless'].map((name) => query(name));
    Named('elsewhere')(Elsewhere);
    const Save = command('Save', undefined, Invalidates(Elsewhere, Nameless));
    const problems = problemsOf(() => busOf([Get, Save], [caching({ store })]));
    expect(problems.map((problem) => problem.split(',')[0])).to.eql([
      'Get has no stable name',
      'Nameless has no stable name',
    ]);
  });
});
