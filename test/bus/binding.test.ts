import { expect } from 'chai';
import { IsInt } from 'class-validator';
import { AllowAnonymous, Authorize, Command, InvalidInputError, defineMark, validation } from 'cqs-pipeline';
import { busOf, handlerOf, operation, problemsOf, rejectionOf, warningsOf } from '../support/buses';

class Count extends Command<object> {
  @IsInt() size: number;
}
class Greet extends Command<object> {
  declare name: string;
}
const echo = (Message) => handlerOf(Message, (message) => message);
const stayingOut = { name: 'idle', stage: 'input', binds: true, wrap: (next) => next };
const binder = (name, more = {}) => ({
  name,
  stage: 'input',
  binds: true,
  wrap: (next, { messageClass }) =>
    messageClass !== Greet
      ? next
      : (input, context) => {
          if (typeof input.name !== 'string') throw new InvalidInputError('name must be text');
          return next(Object.assign(new Greet(), { name: input.name.trim() }), context);
        },
  ...more,
});

describe('a decorator that stays out of a chain', () => {
  it('leaves property rules unchecked, which is a start-up error', () => {
    expect(problemsOf(() => busOf([echo(Count)], [stayingOut]))).to.eql([
      'Count (Listener) has property rules that nothing checks, as idle stays out of its chain. Add validation() to "decorators".',
    ]);
  });

  it('binds nothing, so the bus makes the instance', async () => {
    expect(await busOf([echo(Greet)], [stayingOut]).send(Greet, { name: 'Ada' })).to.be.instanceOf(Greet);
  });

  const gate = (wrap) => ({ name: 'gate', stage: 'access', enforces: [Authorize, AllowAnonymous], wrap });
  const marked = (mark) => operation('Save', undefined, { marks: [mark] });

  it('does not enforce @Authorize, which is a start-up error unless it says why', () => {
    expect(problemsOf(() => busOf([marked(Authorize())], [gate((next) => next)]))).to.eql([
      '@Authorize on SaveHandler is not enforced, as the decorator gate stays out of that chain. ' +
        'Make it wrap the operation, or say why it need not with operation.explain(…).',
    ]);
    const explaining = gate((next, { explain }) => (explain('the gateway has checked'), next));
    expect(busOf([marked(Authorize())], [explaining]).explain()).to.include('the gateway has checked');
    expect(busOf([marked(AllowAnonymous())], [gate((next) => next)]).operations).to.have.length(1);
  });

  it("is warned of once for a mark of the app's own, unless that is switched off", async () => {
    const Audited = defineMark<boolean>('Audited');
    const audit = { name: 'audit', enforces: [Audited], wrap: (next) => next };
    const warnings = await warningsOf(() => busOf([marked(Audited(true)), marked(Audited(true))], [audit]));
    expect(warnings.map(({ message }) => message.slice(0, 39))).to.eql(['@Audited on SaveHandler is not enforced']);
    expect(await warningsOf(() => busOf([marked(Audited(false))], [audit]))).to.eql([]);
  });
});

describe('two binders on one chain', () => {
  for (const decorators of [
    [binder('own'), validation()],
    [validation(), binder('own')],
  ]) {
    it(`work in the order ${decorators.map(({ name }) => name)}`, async () => {
      const bus = busOf([echo(Greet), echo(Count)], decorators);
      expect({ ...(await bus.send(Greet, { name: ' Ada ' })) }).to.eql({ name: 'Ada' });
      expect((await rejectionOf(bus.send(Greet, { name: 1 as any }))).message).to.equal('name must be text');
      expect((await rejectionOf(bus.send(Count, { size: 'x' as any }))).code).to.equal('invalid_input');
    });
  }

  it("are refused if both are the app's own, until one names the other", async () => {
    expect(problemsOf(() => busOf([echo(Greet)], [binder('a'), binder('b')]))).to.eql([
      "The decorators a and b both bind Greet (Listener). Keep one out of that chain, or give b inside: ['a'] to check what a made.",
    ]);
    const bus = busOf([echo(Greet)], [binder('b', { inside: ['a'] }), binder('a')]);
    expect(await bus.send(Greet, { name: 'Ada' })).to.include({ name: 'Ada' });
  });
});
