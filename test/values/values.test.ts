import { expect } from 'chai';
import { Exclude, Expose, Transform, Type, instanceToPlain } from 'class-transformer';
import fc from 'fast-check';
import { digestOf, readValue, valueReaderOf, writeValue } from '../../src/values';

const seeded = { seed: 5, numRuns: 300 };
const fromOutside = (value): any => readValue(writeValue(value, false));
const fromMemory = (value): any => readValue(writeValue(value, true));

class Vault {
  #secret = 1;
  get secret() {
    return this.#secret;
  }
}
class User {
  name = 'ann';
  @Exclude() password = 'hunter2';
}

const BYTES = Symbol('bytes');
class RowId {
  constructor(text) {
    this[BYTES] = Buffer.from(text);
  }
  toJSON() {
    return this[BYTES].toString();
  }
}

describe('stored values', () => {
  const key = fc.oneof(fc.constantFrom('$', 'v', '__proto__'), fc.string());
  const anything = fc.anything({ key, withBigInt: true, withDate: true, withMap: true, withSet: true });

  it('come back equal', () => {
    fc.assert(
      fc.property(anything, (value) => void expect(fromOutside(value)).to.eql(value)),
      seeded,
    );
    expect(fromOutside(new Date(NaN)).getTime()).to.be.NaN;
  });

  it('come back equal from a reader each time, and share no part', () => {
    function objectsIn(value) {
      if (typeof value !== 'object' || value === null) return [];
      const parts = Symbol.iterator in value ? [...value] : Object.values(value);
      return [value, ...parts.flatMap(objectsIn)];
    }
    fc.assert(
      fc.property(anything, (value) => {
        const read = valueReaderOf(writeValue(value, true));
        const [first, second] = [read(), read()];
        expect([first, second]).to.eql([value, value]);
        expect(objectsIn(first).filter((part) => objectsIn(second).includes(part))).to.eql([]);
      }),
      seeded,
    );
  });

  it('may hold one object twice, but no cycle, function, symbol or hidden state', () => {
    const part = { a: 1 };
    expect(fromOutside([part, part])).to.eql([part, part]);
    const cycle: any = {};
    cycle.self = [cycle];
    for (const value of [cycle, () => {}, Symbol(), new Vault(), new (class extends Vault {})(), /a/, new Error()]) {
      for (const use of [fromOutside, fromMemory, digestOf]) expect(() => use({ value })).to.throw('it holds a');
    }
  });

  it('may not be a cycle of declared types, or hide state as a compiler rewrites it', () => {
    class Link {
      @Type(() => Link) next = this;
    }
    expect(() => fromMemory(new Link())).to.throw('it holds a cycle');
    const [_classPrivateFieldGet, _class_private_field_get] = [() => 1, () => 1];
    class ByBabel {
      get secret() {
        return _classPrivateFieldGet();
      }
    }
    class BySwc {
      get secret() {
        return _class_private_field_get();
      }
    }
    for (const value of [new ByBabel(), new BySwc()]) expect(() => fromMemory(value)).to.throw('hides its state');
  });

  it('keep methods in memory, unless the instance cannot be copied', () => {
    class Money {
      cents = 150;
      euros() {
        return this.cents / 100;
      }
    }
    class Bound extends User {
      greet = () => this.name;
    }
    const [money, bound, url] = fromMemory([new Money(), new Bound(), new URL('https://example.com/')]);
    expect([money.euros(), bound, url.href]).to.eql([1.5, { name: 'ann' }, 'https://example.com/']);
  });

  it('are what toJSON gives, where a copy would lack a field', () => {
    expect([fromMemory(new RowId('a')), fromOutside(new RowId('a'))]).to.eql(['a', 'a']);
  });

  it("show outside the process what class-transformer's decorators show", () => {
    @Exclude()
    class Card {
      @Expose() last4 = '1234';
      number = '4111';
    }
    class Cat extends User {}
    class Dog {}
    const subTypes = [
      { name: 'dog', value: Dog },
      { name: 'cat', value: Cat },
    ];
    class Profile extends User {
      card = new Card();
      @Expose({ name: 'created_at' }) createdAt = new Date(0);
      @Expose({ groups: ['admin'] }) notes = 'private';
      @Exclude({ toClassOnly: true }) id = 7;
      @Transform(({ value }) => value.slice(0, 1)) email = 'ann@example.com';
      @Transform(() => 'all', { groups: ['admin'] }) rights = 'few';
      @Type(() => User) friends = [{ name: 'bob', password: 'x' }, null];
      @Type(() => Object) free = { password: 'kept' };
      @Type() boss: User = { name: 'eve', password: 'x' };
      @Type(() => Dog, { discriminator: { property: 'kind', subTypes } }) pets = [new Cat()];
      @Expose() get initial() {
        return this.name[0];
      }
      @Expose() greeting() {
        return `hello ${this.name}`;
      }
    }
    const stored = fromOutside(new Profile());
    expect(stored).to.eql(instanceToPlain(new Profile()));
    expect(stored.friends[0]).to.eql({ name: 'bob' });
  });

  it('hide what toJSON hides, what it would give away, and the same in collections', () => {
    class Token {
      secret = 'x';
      toJSON = () => ({ valid: true });
    }
    class Careless extends User {
      toJSON() {
        return { ...this };
      }
    }
    class Wrapper {
      toJSON = () => new User();
    }
    class Team {
      wrapped = new Wrapper();
      token = new Token();
      @Type(() => Token) lead = new Careless();
      @Type(() => User) byName = new Map([['a', { name: 'a', password: 'x' }]]);
      @Type(() => User) all = new Set([new User()]);
      @Type(() => Object, { discriminator: { property: 'kind', subTypes: [{ name: 'user', value: User }] } })
      owner = { kind: 'user', password: 'x' };
    }
    expect(fromOutside(new Team())).to.eql({
      wrapped: { name: 'ann' },
      token: { valid: true },
      lead: { name: 'ann' },
      byName: new Map([['a', { name: 'a' }]]),
      all: new Set([{ name: 'ann' }]),
      owner: { kind: 'user' },
    });
  });
});

describe('digests of input', () => {
  it('do not depend on the order of keys', () => {
    const reverse = (_, value) =>
      value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
    fc.assert(
      fc.property(fc.json(), (text) => digestOf(JSON.parse(text)) === digestOf(JSON.parse(text, reverse))),
      seeded,
    );
  });

  it('differ for all that a handler can tell apart', () => {
    class Cat {}
    class Dog {}
    const values = [
      ...[1, '1', 1n, '1n', null, 'null', NaN, true, [], {}, [undefined], [null], [[]], ['a', 'b'], ['a,b'], ['a","b']],
      ...[{ a: null }, { a: { b: 1 } }, { 'a":{"b': 1 }, new Cat(), new Dog(), new Date(0), new Date(0).toJSON()],
      ...[new Set([1]), new Set([[1, 2]]), new Map([[1, 2]]), Buffer.of(1), [1], new User(), { ...new User() }],
    ];
    expect(new Set(values.map((value) => digestOf(value, 'typed'))).size).to.equal(values.length);
  });

  it('do not overlook a field that is under a symbol, or not enumerable', () => {
    expect(digestOf(new RowId('a'), 'typed')).not.to.equal(digestOf(new RowId('b'), 'typed'));
    expect(digestOf(new RowId('a'))).to.equal(digestOf('a'));
    for (const value of [{ [BYTES]: 1 }, Object.defineProperty(new User(), 'id', { value: 1 })]) {
      expect(() => digestOf(value, 'typed')).to.throw('hides its state');
      expect(digestOf(value)).to.equal(digestOf(JSON.parse(JSON.stringify(value))));
    }
  });

  it('are the same for raw input before and after JSON', () => {
    const input = { at: new Date(0), user: Object.assign(new User(), { greet() {} }), gone: undefined };
    expect(digestOf(input)).to.equal(digestOf(JSON.parse(JSON.stringify(input))));
  });
});
