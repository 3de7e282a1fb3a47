import { expect } from 'chai';
import { IsInt } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { handlerOf, rejectionOf } from '../support/buses';

class Pay extends cqs.Command<string> {
  @IsInt() amount: number;
}
class Forward extends cqs.Command<unknown> {}
class UnderLimit {
  allows = ({ amount }) => amount < 100;
}
class NotZero {
  check = ({ amount }) => amount !== 0;
}

const payer = { principal: { id: 'ann', permissions: ['pay'] } };
const refusals: [code: string, input: any, options: object][] = [
  ['unauthenticated', { amount: 1 }, {}],
  ['forbidden', { amount: 1 }, { principal: { id: 'bob' } }],
  ['invalid_input', { amount: 'one' }, payer],
  ['forbidden', { amount: 100 }, payer],
  ['broken_rule', { amount: 0 }, payer],
];
const hasFrames = (error) => /\n\s+at /.test(error.stack);

function setUp(decorators = [], handlers = []) {
  const paid = [];
  const pay = ({ amount }) => {
    if (amount === 13) throw new cqs.ConflictError();
    paid.push(amount);
  };
  const marks = [cqs.Authorize('pay'), cqs.Authorize(UnderLimit), cqs.Rules(NotZero)];
  const bus = cqs.createBus({
    handlers: [handlerOf(Pay, pay, marks), ...handlers],
    decorators: [cqs.exceptionHandling(), cqs.authorization(), cqs.validation(), ...decorators],
  });
  return { bus, paid };
}

describe('a refusal', () => {
  for (const [code, input, options] of refusals) {
    it(`has a stack trace only where it is thrown: ${code} for ${input.amount}`, async () => {
      const { bus, paid } = setUp();
      const { error }: any = await bus.trySend(Pay, input, options);
      const thrown = await rejectionOf(bus.send(Pay, input, options));
      expect([error.code, hasFrames(error), hasFrames(thrown)]).to.eql([code, false, true]);
      expect(error.stack).to.equal(`${error.name}: ${error.message}`);
      expect(error.toJSON()).to.eql(thrown.toJSON());
      expect(String(cqs.callTrail(error))).to.equal(String(cqs.callTrail(thrown))).and.not.be.empty;
      expect(paid).to.be.empty;
    });
  }

  it('leaves other errors their stack traces', async () => {
    const { bus } = setUp();
    await bus.trySend(Pay, {}, payer);
    const { error }: any = await bus.trySend(Pay, { amount: 13 }, payer);
    expect([error.code, hasFrames(error)]).to.eql(['conflict', true]);
  });

  it('has a stack trace when a nested send throws it to a handler', async () => {
    const forward = async (_, { send, trySend }) => [
      hasFrames(await rejectionOf(send(Pay, {}))),
      hasFrames((await trySend(Pay, {})).error),
    ];
    const { bus } = setUp([], [handlerOf(Forward, forward, [cqs.AllowAnonymous()])]);
    expect(await bus.trySend(Forward, {}, payer)).to.eql({ ok: true, value: [true, false] });
  });

  it("is still thrown at once to a decorator of the app's own", async () => {
    const caught = [];
    const catching = (next) => (message, context) => {
      try {
        return next(message, context);
      } catch (error) {
        caught.push(error.code);
        throw error;
      }
    };
    const { bus } = setUp([{ name: 'catching', stage: 'observe', wrap: catching }]);
    await bus.trySend(Pay, {}, {});
    await bus.trySend(Pay, {}, payer);
    expect(caught).to.eql(['unauthenticated', 'invalid_input']);
  });

  it('is logged as one, and is no success where events are held', async () => {
    class Paid extends cqs.DomainEvent {}
    const lines = [];
    const write = (fields) => lines.push(fields.outcome);
    const logging = cqs.logging({ logger: { info: write, warn: write, error: write } });
    const { bus } = setUp([logging], [handlerOf(Paid, () => {}, [cqs.AllowAnonymous()])]);
    for (const entry of ['trySend', 'check']) expect((await bus[entry](Pay, {}, payer)).ok).to.be.false;
    await rejectionOf(bus.send(Pay, {}, payer));
    expect(lines).to.have.length(3);
    expect(new Set(lines).size).to.equal(1);
  });
});
