import { expect } from 'chai';
import { Type } from 'class-transformer';
import { IsDate, IsInt, IsObject, IsOptional } from 'class-validator';
import { Command, Idempotent, Valid, createBus, exceptionHandling, idempotency, validation } from 'cqs-pipeline';
import { busOf, handlerOf, rejectionOf } from '../support/buses';

class Pay extends Command<object> {
  @IsInt() amount: number;
  @IsOptional() @Type(() => Date) @IsDate() due?: Date;
  @IsOptional() @IsObject() notes?: object;
}

const waiting = (stage, change = (input) => input) => ({
  name: 'waiting',
  stage,
  wrap: (next) => async (input, context) => {
    await null;
    return next(change(input), context);
  },
});
const echo = (marks = []) => handlerOf(Pay, (message) => ({ ...message }), marks);

describe('plain input is read when send is called', () => {
  it('under keys, whose lookup waits', async () => {
    const bus = busOf([echo([Idempotent()])], [validation(), idempotency()]);
    const input = { amount: 0 };
    const sends = [1, 2, 3].map((amount) =>
      bus.send(Pay, Object.assign(input, { amount }), { idempotencyKey: `k${amount}` }),
    );
    expect((await Promise.all(sends)).map((paid: any) => paid.amount)).to.eql([1, 2, 3]);
  });

  for (const stage of ['observe', 'errors', 'access', 'replay', 'input', 'policy', 'app']) {
    it(`with its dates and nested data, when a decorator waits in the stage ${stage}`, async () => {
      const bus = busOf([echo()], [waiting(stage), validation()] as any);
      const input = { amount: 1, due: new Date(5), notes: { tags: ['a'] } };
      const sending = bus.send(Pay, input);
      input.amount = 2;
      input.due.setTime(6);
      input.notes.tags.push('b');
      expect(await sending).to.eql({ amount: 1, due: new Date(5), notes: { tags: ['a'] } });
    });
  }

  it('and a decorator may still change it after it has waited', async () => {
    const bus = busOf([echo()], [waiting('access', (input) => Object.assign(input, { amount: 7 })), validation()]);
    expect(await bus.send(Pay, { amount: 1 })).to.include({ amount: 7 });
  });

  it('with its maps, sets, cycles and a key named __proto__', async () => {
    let seen;
    const bus = busOf(
      [handlerOf(Pay, () => {})],
      [waiting('access', (input) => ((seen = input), { amount: 1 })), validation()],
    );
    const input = Object.assign(JSON.parse('{"__proto__":{"a":1}}'), { map: new Map([['k', [1]]]), set: new Set([1]) });
    input.self = input;
    const sending = bus.send(Pay, input);
    input.map.get('k').push(2);
    input.set.add(2);
    await sending;
    expect([[...seen.map], [...seen.set], seen.self === seen]).to.eql([[['k', [1]]], [1], true]);
    expect([Object.getPrototypeOf(seen), Object.hasOwn(seen, '__proto__')]).to.eql([Object.prototype, true]);
  });

  it('and input that is too deep, or has a getter that throws, fails within the chain', async () => {
    const bus = busOf([echo()], [exceptionHandling({ onError() {} }), waiting('access'), validation()]);
    let notes = {};
    for (let depth = 0; depth < 50_000; depth++) notes = { notes };
    expect((await rejectionOf(bus.send(Pay, { amount: 1, notes }))).code).to.equal('invalid_input');
    const throwing = Object.defineProperty({}, 'amount', { enumerable: true, get: () => JSON.parse('{') });
    expect((await rejectionOf(bus.send(Pay, throwing as any))).code).to.equal('unexpected');
  });

  it('as is an argument that is bound to a class, while any other stays the very object', async () => {
    class Till {
      async pay(@Valid(Pay) payment: Pay, receipt: object) {
        return { amount: payment.amount, receipt };
      }
    }
    const till = createBus({ services: [Till], decorators: [waiting('access'), validation()] }).resolve(Till);
    const [payment, receipt] = [{ amount: 1 }, {}];
    const paying = till.pay(payment as Pay, receipt);
    payment.amount = 2;
    expect((await paying).amount).to.equal(1);
    expect((await paying).receipt).to.equal(receipt);
  });
});
