import { expect } from 'chai';
import { Expose, Type } from 'class-transformer';
import { IsString, ValidateNested } from 'class-validator';
import { Sensitive } from 'cqs-pipeline';
import { redacted } from '../../src/values/sensitive';
import { problemsOf } from '../support/buses';

class Card {
  @Sensitive() @Expose({ name: 'pan' }) cardNumber = '4111';
  @IsString() brand = 'visa';
}

describe('@Sensitive', () => {
  it('hides properties of instances at any depth, inherited ones too', () => {
    class GoldCard extends Card {}
    const hidden = { cardNumber: '[hidden]', brand: 'visa' };
    const value = { list: [new GoldCard()], set: new Set([new Card()]), map: new Map([['a', new Card()]]) };
    expect(redacted(value)).to.deep.equal({ list: [hidden], set: [hidden], map: { a: hidden } });
    expect(redacted({ cardNumber: 1 })).to.deep.equal({ cardNumber: 1 });
  });

  it('hides a parameter property, and the field behind an accessor', () => {
    class Login {
      _token = 't';
      constructor(
        readonly user,
        @Sensitive() readonly password,
      ) {}
      @Sensitive() get token() {
        return this._token;
      }
    }
    expect(redacted(new Login('a', 'b'))).to.deep.equal({ user: 'a', password: '[hidden]', _token: '[hidden]' });
  });

  it('hides raw input by the class that it is meant for, under any spelling and shape', () => {
    class Pay {
      @Type(() => Card) cards;
    }
    const raw = { cards: [{ pan: 1, card_number: 2, brand: 'x' }], CardNumber: 3 };
    expect(redacted(raw, Pay)).to.deep.equal({
      cards: [{ pan: '[hidden]', card_number: '[hidden]', brand: 'x' }],
      CardNumber: '[hidden]',
    });
    expect(redacted('{"pan":1}', Pay)).to.equal('[hidden]');
  });

  it('follows emitted types, unions, and types that depend on the input', () => {
    class Emitted {
      @ValidateNested() card: Card;
    }
    class Union {
      @Type(() => Object, { discriminator: { property: 'kind', subTypes: [{ name: 'card', value: Card }] } }) card;
    }
    class Chosen {
      @Type((options) => options.object.kind) card;
    }
    class Failing {
      @Type(() => expect.fail()) card;
    }
    for (const Class of [Emitted, Union, Chosen, Failing]) {
      expect(redacted({ card: { cardNumber: 1 } }, Class)).to.deep.equal({ card: { cardNumber: '[hidden]' } });
    }
  });

  it('refuses to stand on a class or a method', () => {
    expect(problemsOf(() => Sensitive()(Card, undefined))).to.deep.equal([
      '@Sensitive stands on Card. Move it to a property or a parameter.',
    ]);
    expect(problemsOf(() => Sensitive()(Card.prototype, 'pay', { value() {} }))[0]).to.include('Card.pay');
  });
});

describe('a redacted copy', () => {
  it('survives cycles, throwing getters and revoked proxies', () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const shared = Object.create(null);
    const value: any = {
      proxy,
      twice: [shared, shared],
      get broken() {
        throw new Error('no');
      },
    };
    value.self = value;
    expect(redacted(value)).to.deep.equal({
      proxy: '[unreadable]',
      twice: [{}, {}],
      broken: '[unreadable]',
      self: '[circular]',
    });
  });

  it('holds only what JSON can', () => {
    const values = [
      1n,
      NaN,
      Symbol('s'),
      () => {},
      new Date(0),
      Buffer.from('abc'),
      new Error('e'),
      new Map([[{}, 1]]),
    ];
    expect(redacted([...values, null, true])).to.deep.equal([
      ...['1', 'NaN', 'Symbol(s)', '[function]', '1970-01-01T00:00:00.000Z', '[3 bytes]'],
      ...[{ name: 'Error', message: 'e' }, { '[object]': 1 }, null, true],
    ]);
  });

  it('is bounded in depth, width, text and in all', () => {
    expect(redacted([[[[[[[1]]]]]]])).to.deep.equal([[[[[['[too deep]']]]]]]);
    expect(redacted(Array(1000).fill(0))).to.deep.equal([...Array(30).fill(0), '[970 more]']);
    expect(redacted({ ...Array(40).fill(0) })).to.include({ 29: 0, '…': '[10 more]' });
    expect(redacted('x'.repeat(250))).to.equal(`${'x'.repeat(200)}… [50 more]`);
    let wide: unknown = 'x'.repeat(1000);
    for (let level = 0; level < 5; level++) wide = Array(30).fill(wide);
    expect(JSON.stringify(redacted(wide)).length).to.be.below(70_000);
  });
});
