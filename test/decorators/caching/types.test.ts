import { expect } from 'chai';
import { Exclude } from 'class-transformer';
import { Cached, Query, caching, exceptionHandling } from 'cqs-pipeline';
import { Decimal } from 'decimal.js';
import { busOf, operation } from '../../support/buses';

describe('a result that is cached in memory', () => {
  async function sendThrice(make) {
    let loads = 0;
    const reported: string[] = [];
    const Get = operation('Get', () => (loads++, { part: make() }), {
      base: Query,
      marks: [Cached({ ttlMs: 60_000 })],
    });
    const bus = busOf([Get], [caching(), exceptionHandling({ onError: ({ message }) => reported.push(message) })]);
    const parts: any[] = [];
    for (let round = 0; round < 3; round++) parts.push((await (bus.send(Get) as any)).part);
    for (const part of parts) expect(Object.getPrototypeOf(part)).to.equal(Object.getPrototypeOf(make()));
    expect(new Set(parts).size).to.equal(3);
    return { parts, loads, reported };
  }

  class Tags extends Set<string> {
    owner = 'ann';
  }
  class Rows extends Array {}
  class Index extends Map {}
  class Day extends Date {
    override toJSON() {
      return 'a day';
    }
  }
  class Account {
    @Exclude() secret = 'kept';
  }
  const copied: Record<string, [make: () => unknown, read: (part) => unknown]> = {
    'a Decimal': [() => new Decimal('19.90'), (price) => price.plus('0.1').toFixed(2)],
    'a URL': [() => new URL('https://example.com/a?b=1'), (url) => url.searchParams.get('b')],
    URLSearchParams: [() => new URLSearchParams('a=1&a=2'), (query) => query.getAll('a')],
    'a subclass of Set': [() => new Tags(['a']), (tags) => [[...tags], tags.owner]],
    'a subclass of Map': [() => new Index([[1, 2]]), (index) => index.get(1)],
    'a subclass of Array': [() => Rows.from([1, 2]), (rows) => rows.join()],
    'a subclass of Date': [() => new Day(5), (day) => day.getTime()],
    'an array with a field': [() => Object.assign([1], { total: 9 }), (page) => [page.length, page.total]],
    'an object of no prototype': [() => Object.assign(Object.create(null), { $: 1 }), (row) => row.$],
    'a long list': [() => Array.from({ length: 500 }, (_, day) => new Date(day)), (days) => days[499].getTime()],
    'an instance': [() => new Account(), (account) => account.secret],
  };
  for (const [kind, [make, read]] of Object.entries(copied)) {
    it(`stays ${kind}`, async () => {
      const { parts, loads, reported } = await sendThrice(make);
      expect([parts.map(read), loads, reported]).to.eql([Array(3).fill(read(make())), 1, []]);
    });
  }

  class Money {
    #cents = 1;
    toJSON() {
      return this.#cents;
    }
  }
  class Counter {
    count = 0;
    add = () => ++this.count;
  }
  class Bounded extends Set {
    #limit = 1;
    get limit() {
      return this.#limit;
    }
  }
  class Bytes extends Uint8Array {}
  const refused = {
    'private fields': () => new Money(),
    'a function in a field': () => new Counter(),
    'a field under a symbol': () => Object.assign(new Account(), { [Symbol()]: 1 }),
    'a Set that has private fields': () => new Bounded(),
    'a subclass of Uint8Array': () => new Bytes(1),
    'a toJSON in a field': () => ({ toJSON: () => 1 }),
    'an Error': () => Object.assign(new Error(), { code: 1 }),
  };
  for (const [kind, make] of Object.entries(refused)) {
    it(`is not cached with ${kind}, and onError hears once`, async () => {
      const { loads, reported } = await sendThrice(make);
      expect([loads, reported.length]).to.eql([3, 1]);
      expect(reported[0]).to.contain('Get was not cached because of its result: it holds');
    });
  }

  it('is told apart by input of any length', async () => {
    let loads = 0;
    const Get = operation('Get', () => ++loads, { base: Query, marks: [Cached({ ttlMs: 60_000 })] });
    const bus = busOf([Get], [caching()]);
    const results: unknown[] = [];
    for (const end of 'aba') results.push(await bus.send(Get, { text: 'x'.repeat(1000) + end }));
    expect(results).to.eql([1, 2, 1]);
  });
});
