import { expect } from 'chai';
import { Exclude, Expose, Transform, Type, instanceToPlain } from 'class-transformer';
import { publicDataOf } from '../../src/values';
import { Account } from './shop';

const asJson = (value) => JSON.parse(JSON.stringify(value));
const shown = (value) => asJson(publicDataOf(value));

describe('a result over HTTP', () => {
  it('looks as instanceToPlain makes it', () => {
    @Exclude()
    class Closed {
      @Expose() id = 1;
      internal = 2;
    }
    class Card {
      @Exclude() number = '4111';
    }
    class Cash {}
    const subTypes = [
      { name: 'card', value: Card },
      { name: 'cash', value: Cash },
    ];
    class Customer extends Account {
      @Expose({ name: 'first_seen' }) firstSeen = new Date(0);
      @Expose({ groups: ['admin'] }) risk = 9;
      @Exclude({ toClassOnly: true }) readOnly = 1;
      @Exclude({ toPlainOnly: true }) writeOnly = 1;
      @Transform(({ value }) => value.slice(-2)) @Transform(() => 'no', { groups: ['admin'] }) phone = '0123';
      @Transform(() => 'no', { toClassOnly: true }) kept = 'yes';
      @Type(() => Account) rows = [{ name: 'row', password: 'secret' }];
      @Type() emitted: Account = { name: 'row', password: 'secret' };
      @Type(() => Object, { discriminator: { property: 'kind', subTypes } }) payments = [new Card(), new Cash()];
      @Type(() => Object) free = { a: 1 };
      @Type(() => Closed) byName = new Map([['a', new Closed()]]);
      all = new Set([new Account()]);
      @Expose() get title() {
        return `The ${this.name}`;
      }
      @Expose() size() {
        return this.all.size;
      }
    }
    expect(shown(new Customer())).to.eql(asJson(instanceToPlain(new Customer())));
    expect(JSON.stringify(publicDataOf(new Customer()))).not.to.match(/secret|4111|risk|internal|writeOnly/);
  });

  it('hides what toJSON hides, and what toJSON shows against @Exclude', () => {
    class Token {
      raw = 'secret';
      toJSON() {
        return 'hidden';
      }
    }
    class Holder extends Account {
      @Expose() pin = 1;
      toJSON() {
        return { password: this.password, tokens: [new Token()], url: new URL('https://example.com') };
      }
    }
    expect(shown(new Holder())).to.eql({ tokens: ['hidden'], url: 'https://example.com/' });
    expect(shown({ toJSON: () => [new Account()] })).to.eql([{ name: 'shop' }]);
  });

  it('hides what the declared class or the value’s own class excludes', () => {
    class Person {
      @Exclude() name = '';
    }
    class Base {}
    class Derived extends Base {
      @Exclude() key = 'secret';
    }
    class Holder {
      @Type(() => Person) other = new Account();
      @Type(() => Base) derived = new Derived();
      @Type(() => Object, { discriminator: { property: 'kind', subTypes: [{ name: 'a', value: Account }] } })
      row = { kind: 'a', password: 'secret' };
    }
    expect(shown(new Holder())).to.eql({ other: {}, derived: {}, row: { kind: 'a' } });
  });

  it('hides what a subclass of a built-in excludes, and what a plain toJSON gives against @Exclude', () => {
    class Failure extends Error {
      step = 2;
      @Exclude() query = 'secret';
    }
    expect(shown([new Failure('secret'), { toJSON: () => new Account() }])).to.eql([{ step: 2 }, { name: 'shop' }]);
  });

  it('keeps keys of any name, writes a bigint as text and calls no function', () => {
    const text = '{"__proto__":{"a":1},"constructor":"Acme","toJSON":1}';
    expect(JSON.stringify(publicDataOf(JSON.parse(text)))).to.equal(text);
    expect(shown({ id: 2n ** 64n, drop: () => expect.fail() })).to.eql({ id: '18446744073709551616' });
  });
});
