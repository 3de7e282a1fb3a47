import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Exclude } from 'class-transformer';
import { AllowAnonymous, Authorize, Cached, ForbiddenError, Invalidates, Named, Query } from 'cqs-pipeline';
import { authorization, caching, exceptionHandling, transaction } from 'cqs-pipeline';
import { busOf, gate, operation, rejectionOf } from '../../support/buses';
import { until } from '../../support/servers/until';
import { emptyRunner } from '../idempotency/contract';
import { EVERY_KIND } from '../storage/every-kind';

/** What holds for `caching()` on every store. */
export function cachingContract(storeWith: (options?: { maxEntries: number }) => any) {
  const [ann, bob] = [{ id: 'ann' }, { id: 'bob' }];
  let loads: number, lookups: number, reported: any[];
  beforeEach(() => void ([loads, lookups, reported] = [0, 0, []]));

  function query(name, handle: any = () => loads, options = {}, access: any = AllowAnonymous()) {
    const marks = [Cached({ ttlMs: 60_000, ...options }), access];
    const Message = operation(name, (message, context) => (loads++, handle(message, context)), { base: Query, marks });
    Named(name)(Message);
    return Message;
  }
  const command = (name, handle, ...marks) => operation(name, handle, { marks: [...marks, AllowAnonymous()] });

  function busWith(handlers, store = storeWith()) {
    const counting = { ...store, read: (...args) => store.read(...args).finally(() => lookups++) };
    const onError = (error) => reported.push(error);
    const decorators = [caching({ store: counting }), authorization(), exceptionHandling({ onError })];
    return busOf(handlers, [...decorators, transaction(emptyRunner)]);
  }

  it('has one entry for equal input in any order, and others for other input, queries and locales', async () => {
    const [Get, List] = [query('Get'), query('List')];
    const bus = busWith([Get, List]);
    const date = new Date(0);
    const inputs = [
      { a: 1, b: { c: 2, d: 3 } },
      { b: { d: 3, c: 2 }, a: 1 },
      { a: '1' },
      { a: date },
      { a: date.toJSON() },
    ];
    const results: unknown[] = [];
    for (const input of inputs) results.push(await bus.send(Get, input));
    results.push(await bus.send(List, inputs[0]), await bus.send(Get, inputs[0], { locale: 'de' }));
    expect(results).to.eql([1, 1, 2, 3, 4, 5, 6]);
  });

  for (const [shared, expected] of [
    [undefined, [1, 2, 3, 4, 5, 1]],
    ['tenant', [1, 2, 3, 3, 4, 1]],
    [true, [1, 1, 1, 1, 1, 1]],
  ] as const) {
    it(`divides entries among callers as shared: ${shared} says`, async () => {
      const Get = query('Get', undefined, { shared });
      const bus = busWith([Get]);
      const results: unknown[] = [];
      for (const principal of [ann, bob, { ...ann, tenant: 't' }, { ...bob, tenant: 't' }, undefined, ann]) {
        results.push(await bus.send(Get, {}, { principal }));
      }
      expect(results).to.eql(expected);
    });
  }

  it('authorizes hits too', async () => {
    class OnlyAnn {
      allows = (_, { principal }) => principal.id === 'ann';
    }
    const Get = query('Get', undefined, { shared: true }, Authorize('read', OnlyAnn));
    const bus = busWith([Get]);
    await bus.send(Get, {}, { principal: { ...ann, permissions: ['read'] } });
    for (const principal of [ann, { ...bob, permissions: ['read'] }]) {
      expect(await rejectionOf(bus.send(Get, {}, { principal }))).to.be.instanceOf(ForbiddenError);
    }
  });

  it('serves nothing that a bus without authorization has loaded', async () => {
    const Secret = operation('Secret', () => 'secret', { base: Query, marks: [Authorize('admin')] });
    const Page = query('Page', async (_, { trySend }) => (await trySend(Secret)).value);
    const bus = busWith([Page, Secret]);
    expect([await bus.without('authorization').send(Page), await bus.send(Page)]).to.eql(['secret', undefined]);
  });

  it('stores no result under input that its caller has changed since', async () => {
    const Get = query('Get', ({ page }) => page);
    const bus = busWith([Get]);
    const reused = new Get();
    const [, joined] = await Promise.all([
      bus.send(Object.assign(reused, { page: 1 })),
      bus.send(Get, { page: 1 }),
      bus.send(Object.assign(reused, { page: 2 })),
    ]);
    expect([joined, await bus.send(Get, { page: 1 })]).to.eql([1, 1]);
  });

  it('gives each caller its own copy of every kind of value, and caches undefined', async () => {
    const original = EVERY_KIND();
    // A miss that is answered only as the load ends loads again, so the load waits for both.
    const afterBothMisses = () => until(() => lookups >= 2).then(() => original);
    const [Rich, Void] = [query('Rich', afterBothMisses), query('Void', () => {})];
    const bus = busWith([Rich, Void]);
    for (let round = 0; round < 2; round++) {
      for (const result of await Promise.all<any>([bus.send(Rich), bus.send(Rich)])) {
        expect(result).to.eql(EVERY_KIND());
        result.date.setFullYear(1999);
      }
      original.set.clear();
      expect(await bus.send(Void)).to.equal(undefined);
    }
    expect(loads).to.equal(2);
  });

  it('keeps a class, or else leaves out what the class excludes, on a miss as on a hit', async () => {
    class Account {
      since = new Date(0);
      @Exclude() secret = 'hunter2';
    }
    const Get = query('Get', () => [new Account()]);
    const bus = busWith([Get]);
    for (const [account] of [await bus.send(Get), await bus.send(Get)] as any[]) {
      if (storeWith().inProcess) expect(account).to.be.instanceOf(Account).and.eql(new Account());
      else expect(account).to.eql({ since: new Date(0) });
    }
  });

  it('shares no result that it cannot copy, and says so once', async () => {
    const Get = query('Get', () => sleep(5, { load: loads, undo() {} }));
    const bus = busWith([Get]);
    const results = await Promise.all<any>([bus.send(Get), bus.send(Get)]);
    expect(results.map(({ load }) => load)).to.have.members([1, 2]);
    await bus.send(Get);
    expect(reported.map(({ message }) => message)).to.eql([
      'Get was not cached because of its result: it holds a function.',
    ]);
  });

  it('loads once for concurrent misses, though the caller who began it aborts', async () => {
    const [first, resume] = [new AbortController(), gate()];
    const Get = query('Get', (_, { signal }) => resume.opened.then(() => signal.aborted));
    const bus = busWith([Get]);
    const leaving = rejectionOf(bus.send(Get, {}, { signal: first.signal }));
    const staying = Array.from({ length: 20 }, () => bus.send(Get));
    await until(() => lookups === 21);
    first.abort('gone');
    expect(await leaving).to.equal('gone');
    resume.open();
    expect([new Set(await Promise.all(staying)), await bus.send(Get), loads]).to.eql([new Set([false]), false, 1]);
  });

  it('aborts a load that all have left, and keeps nothing of it', async () => {
    const [caller, resume] = [new AbortController(), gate()];
    let signal;
    const Get = query('Get', (_, context) => (loads === 1 ? ((signal = context.signal), resume.opened) : 'whole'));
    const bus = busWith([Get]);
    const leaving = rejectionOf(bus.send(Get, {}, { signal: caller.signal }));
    await until(() => signal);
    caller.abort('gone');
    expect([await leaving, signal.reason]).to.eql(['gone', 'gone']);
    resume.open('partial');
    await sleep(5);
    expect(await bus.send(Get)).to.equal('whole');
  });

  it('neither reads, fills nor invalidates for a check', async () => {
    const Get = query('Get');
    const Save = command('Save', () => {}, Invalidates(Get));
    const bus = busWith([Get, Save]);
    expect([(await bus.check(Get)).ok, lookups, await bus.send(Get)]).to.eql([true, 0, 1]);
    expect([(await bus.check(Save)).ok, await bus.send(Get)]).to.eql([true, 1]);
  });

  it('does not cache an error', async () => {
    const Get = query('Get', () => (loads === 1 ? Promise.reject(new ForbiddenError()) : loads));
    const bus = busWith([Get]);
    await rejectionOf(bus.send(Get));
    expect([await bus.send(Get), await bus.send(Get)]).to.eql([2, 2]);
  });

  it('counts the lifetime from the start of the load, and lets nobody join a load that is older', async () => {
    const resume = gate();
    const Get = query('Get', ({ slow }) => (slow && loads === 1 ? resume.opened : loads), { ttlMs: 30 });
    const bus = busWith([Get]);
    const first = bus.send(Get, { slow: true });
    await until(() => loads === 1);
    await sleep(60);
    expect(await bus.send(Get, { slow: true })).to.equal(2);
    await sleep(60);
    resume.open('old');
    expect([await first, await bus.send(Get, { slow: true })]).to.eql(['old', 3]);
  });

  it('invalidates the named queries for every caller, and no others', async () => {
    const [Get, List, Other] = ['Get', 'List', 'Other'].map((name) => query(name));
    const Save = command('Save', () => {}, Invalidates(Get), Invalidates(List));
    const bus = busWith([Get, List, Other, Save]);
    const readAll = async () => {
      const results: unknown[] = [];
      for (const Read of [Get, List, Other]) results.push(await bus.send(Read, {}, { principal: ann }));
      return results;
    };
    await readAll();
    await bus.send(Save, {}, { principal: bob });
    expect([await readAll(), await readAll()]).to.eql([
      [4, 5, 3],
      [4, 5, 3],
    ]);
  });

  it('invalidates after the outermost commit, not after a rollback, and is bypassed in between', async () => {
    const Get = query('Get');
    const Save = command('Save', () => {}, Invalidates(Get));
    const seen: unknown[] = [];
    const Outer = command('Outer', async ({ fails }, context) => {
      await context.send(Save);
      seen.push({ inside: await context.send(Get), outside: await bus.send(Get) });
      if (fails) throw new ForbiddenError();
    });
    const bus = busWith([Get, Save, Outer]);
    await bus.send(Get);
    await rejectionOf(bus.send(Outer, { fails: true }));
    seen.push(await bus.send(Get));
    await bus.send(Outer);
    expect([...seen, await bus.send(Get)]).to.eql([{ inside: 2, outside: 1 }, 1, { inside: 3, outside: 1 }, 4]);
  });

  for (const readsMeanwhile of [false, true]) {
    it(`lets no slow read bring the old value back, ${readsMeanwhile ? 'with' : 'without'} a read meanwhile`, async () => {
      const resume = gate();
      const Get = query('Get', () => (loads === 1 ? resume.opened : 'new'));
      const Save = command('Save', () => {}, Invalidates(Get));
      const store = storeWith();
      const [reader, writer] = [busWith([Get], store), busWith([Get, Save], store)];
      const slow = reader.send(Get);
      await until(() => loads === 1);
      await writer.send(Save);
      if (readsMeanwhile) expect(await reader.send(Get)).to.equal('new');
      resume.open('old');
      expect([await slow, await reader.send(Get), await writer.send(Get), loads]).to.eql(['old', 'new', 'new', 2]);
    });
  }

  it('keeps no more entries than its bound', async () => {
    const Get = query('Get');
    const store = storeWith({ maxEntries: 5 });
    const bus = busWith([Get], store);
    for (let n = 0; n < 50; n++) await bus.send(Get, { n });
    const onlyReading = busWith([Get], { ...store, write: async () => {} });
    for (let n = 0; n < 50; n++) await onlyReading.send(Get, { n });
    expect(loads).to.equal(95);
  });
}
