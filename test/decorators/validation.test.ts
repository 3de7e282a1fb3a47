import { expect } from 'chai';
import { IsInt, IsString, Validate, ValidatorConstraint } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { container, inject, injectable } from 'tsyringe';
import { busOf, operation, problemsOf } from '../support/buses';

const { Command, Groups, Rules, validation } = cqs;

describe('validation()', () => {
  const echo = (base, ...marks) => operation('Echo', (message) => message, { base, marks });

  it('takes the options of schemaOf', async () => {
    class Count extends Command {
      @IsInt() count: number;
    }
    const Echo = echo(Count);
    expect((await busOf([Echo], [validation()]).trySend(Echo, { count: 1, extra: 1 })).error.issues[0].path).to.eql([
      'extra',
    ]);
    const lenient = busOf([Echo], [validation({ unknown: 'strip', coerce: true })]);
    expect({ ...(await lenient.send(Echo, { count: '1', extra: 1 })) }).to.eql({ count: 1 });
  });

  it("chooses groups per operation, over the bus's", async () => {
    class Item extends Command {
      @IsInt({ groups: ['update'] }) id: number;
      @IsString({ groups: ['create'] }) name: string;
    }
    const [Create, Update] = [echo(Item), echo(Item, Groups('update'))];
    const bus = busOf([Create, Update], [validation({ groups: ['create'] })]);
    const paths = async (Message) => (await bus.trySend(Message, {})).error.issues.map(({ path }) => path[0]);
    expect([await paths(Create), await paths(Update)]).to.eql([['name'], ['id']]);
    expect(bus.explain(Update)).to.include('groups: update');
  });

  it('enters no handler before an async rule has answered', async () => {
    @ValidatorConstraint({ async: true })
    class IsFree {
      validate = async (name) => name !== 'taken';
    }
    class Register extends Command {
      @Validate(IsFree) name: string;
    }
    const names = [];
    const Save = operation('Save', ({ name }) => void names.push(name), { base: Register });
    const bus = busOf([Save], [validation()]);
    const outcomes = [await bus.trySend(Save, { name: 'taken' }), await bus.trySend(Save, { name: 'free' })];
    expect([outcomes.map(({ ok }) => ok), names]).to.eql([[false, true], ['free']]);
  });

  it("resolves rule classes and validators from the bus's container, and waits for async ones", async () => {
    @ValidatorConstraint({ name: 'isFree', async: true })
    @injectable()
    class IsFree {
      constructor(@inject('taken') private readonly taken) {}
      validate = async (name) => !this.taken.includes(name);
    }
    class Register extends Command {
      @Validate(IsFree) name: string;
    }
    @cqs.Validates(Register)
    @injectable()
    class NotReversed {
      constructor(@inject('taken') private readonly taken) {}
      validate({ name }, report) {
        if (this.taken.includes([...name].reverse().join(''))) report('name', 'too close', 'reversed');
      }
    }
    const Echo = echo(Register);
    const decorators = [validation({ validators: [NotReversed] })];
    const bus = busOf([Echo], decorators, container.createChildContainer().registerInstance('taken', ['root']));
    const ruleFor = async (name) => (await bus.trySend(Echo, { name })).error?.issues[0].rule;
    expect([await ruleFor('root'), await ruleFor('toor'), await ruleFor('free')]).to.eql([
      'isFree',
      'reversed',
      undefined,
    ]);
    expect(problemsOf(() => busOf([Echo], decorators)).join()).to.include("'taken' is needed by parameter 1 of IsFree");
  });

  describe('with business rules', () => {
    let entered;
    const saying = (name, verdict) =>
      ({
        [name]: class {
          check = typeof verdict === 'function' ? verdict : () => verdict;
        },
      })[name];
    const outcomeWith = (...marks) => {
      entered = false;
      const Ping = operation('Ping', () => (entered = true), { marks });
      return busOf([Ping], [validation()]).trySend(Ping);
    };

    it('enters the handler if all hold', async () => {
      expect(await outcomeWith(Rules(saying('A', true), saying('B', Promise.resolve(true))))).to.eql({
        ok: true,
        value: true,
      });
    });

    it('gives one issue for each broken rule', async () => {
      const { error } = await outcomeWith(
        Rules(saying('A', false), saying('B', Promise.resolve('in use'))),
        Rules(
          saying('C', true),
          saying('D', { path: ['id'], rule: 'locked', message: 'locked', context: 1 }),
          saying('E', { message: 'no' }),
        ),
      );
      expect(error).to.be.instanceOf(cqs.BrokenRuleError);
      expect(error.issues).to.eql([
        { path: [], rule: 'A', message: 'The rule A is broken.' },
        { path: [], rule: 'B', message: 'in use' },
        { path: ['id'], rule: 'locked', message: 'locked', context: 1 },
        { path: [], rule: 'E', message: 'no' },
      ]);
      expect(entered).to.equal(false);
    });

    it('stops at a rule that throws', async () => {
      const rules = Rules(
        saying('Exists', () => Promise.reject(new cqs.NotFoundError())),
        saying('Next', () => expect.fail()),
      );
      expect([(await outcomeWith(rules)).error.code, entered]).to.eql(['not_found', false]);
    });

    it('does not take a forgotten return for a pass', async () => {
      expect((await outcomeWith(Rules(saying('A', undefined)))).error.message).to.include('A.check gave no verdict');
      expect(entered).to.equal(false);
    });

    it('takes the nearest mark, and is not asked under check', async () => {
      @Rules(saying('Far', false))
      class Base extends Command {}
      const Echo = echo(Base, Rules(saying('Near', false)));
      const bus = busOf([Echo], [validation()]);
      expect((await bus.trySend(Echo)).error.issues.map(({ rule }) => rule)).to.eql(['Near']);
      expect((await bus.check(Echo)).ok).to.equal(true);
    });

    it('refuses what is no class at start-up', () => {
      expect(problemsOf(() => outcomeWith(Rules(undefined)))[0]).to.include(
        '@Rules of Ping (PingHandler) has undefined',
      );
    });
  });
});
