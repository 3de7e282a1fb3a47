import { expect } from 'chai';
import { IsInt, Length, Validate, ValidatorConstraint } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { AllowAnonymous, Arg, Authorize, Caller, Checked, Returns, Skip, Valid } from 'cqs-pipeline';
import { AsyncLocalStorage } from 'node:async_hooks';
import { container, inject, injectable } from 'tsyringe';
import { Holds, afterDefinition, errorOf, issuesIn, issuesOf } from '../calls';
import { problemsOf, rejectionOf, warningsOf } from '../../support/buses';
import { ann, busWith, fourDecorators } from './buses';

class Line {
  @IsInt() qty: number;
}

describe("a service's methods", () => {
  class OwnLine {
    allows({ args: [line] }, { principal }) {
      return line instanceof Line && line.qty !== principal.id.length;
    }
  }
  class IsInStock {
    async check({ args: [line] }) {
      return line.qty < 10 || 'Out of stock.';
    }
  }
  @Authorize('items:write')
  class Items {
    #runs = 0;
    @Authorize(OwnLine)
    @cqs.Rules(IsInStock)
    @Returns(IsInt())
    async add(@Valid(Line) line, failures = 0) {
      if (++this.#runs <= failures) throw new cqs.TransientError();
      return line.qty === 0 ? undefined : this.#runs;
    }
    @AllowAnonymous() label(@Arg(Length(1, 3)) text) {
      if (text === 'bad') throw new Error('secret');
      return `${text}!`;
    }
    @Skip() raw(@Arg(IsInt()) count, @Valid(Line) line) {
      if (count === 0) throw new cqs.TransientError();
      return [count, line.constructor];
    }
  }
  const bus = busWith([Items], fourDecorators());
  const itemsOf = (principal) => bus.resolve(Items, { principal });

  it('get the decorators in the order of the stages', async () => {
    const codeOf = async (principal, line) => (await rejectionOf(itemsOf(principal).add(line))).code;
    expect(await codeOf(undefined, 'wrong')).to.equal('unauthenticated');
    expect(await codeOf({ id: 'bob' }, 'wrong')).to.equal('forbidden');
    expect(await codeOf(ann, 'wrong')).to.equal('invalid_input');
    expect(await codeOf(ann, { qty: 3 })).to.equal('forbidden');
    expect(await codeOf(ann, { qty: 10 })).to.equal('broken_rule');
    expect(await codeOf(ann, { qty: 0 })).to.equal('unexpected');
  });

  it('are retried on the same instance', async () => {
    expect(await itemsOf(ann).add({ qty: 1 }, 2)).to.equal(3);
  });

  it('stay sync if they are', () => {
    const { label } = itemsOf(undefined);
    expect(label('a')).to.equal('a!');
    expect(issuesOf(() => label(''))).to.eql(['text isLength']);
    expect(errorOf(() => label('bad'))).to.be.instanceOf(cqs.UnexpectedError);
  });

  it('are taken by @Skip() out of all but authorization, and still get instances', () => {
    expect(itemsOf(ann).raw('x', { qty: 'x' })).to.eql(['x', Line]);
    expect(() => itemsOf({ id: 'bob' }).raw(1, {})).to.throw(cqs.ForbiddenError);
  });

  it('are explained', () => {
    expect(bus.explain(Items).split('\n\n').slice(0, 2).join('\n').split('\n')).to.eql([
      'Items.add (method)',
      '  errors       exceptionHandling',
      '  access       authorization: signed in, items:write',
      '  input        validation: unknown keys: reject',
      '  policy       authorization: OwnLine',
      '  resilience   retry: attempts 3, delayMs 0, maxDelayMs 10000',
      '  rules        validation: IsInStock',
      '  rules        validation: @Returns',
      '  service      Items (transient)',
      'Items.label (sync method)',
      '  errors       exceptionHandling',
      '  input        validation: unknown keys: reject',
      '  service      Items (transient)',
      '  left out     authorization: open to anyone',
      '  left out     retry: a sync method cannot wait',
    ]);
  });

  it('do not run once the signal has aborted', async () => {
    const aborted = bus.resolve(Items, { principal: ann, signal: AbortSignal.abort('stop') });
    expect([await rejectionOf(aborted.add({ qty: 1 })), errorOf(() => aborted.label('a'))]).to.eql(['stop', 'stop']);
    const controller = new AbortController();
    const aborting = cqs.hooks({ name: 'aborting', onEntry: () => controller.abort('late') });
    const late = busWith([Items], [...fourDecorators(), aborting]).resolve(Items, { signal: controller.signal });
    expect(errorOf(() => late.label('a'))).to.equal('late');
  });

  it('include those that are inherited, fields and symbols, but not what the language calls', () => {
    const key = Symbol('key');
    class Base {
      inherited() {}
      field = () => this;
    }
    @Authorize()
    class Heir extends Base {
      static helper = () => {};
      count = 0;
      waiting = async function () {};
      assigned;
      constructor() {
        super();
        this.assigned = () => {};
      }
      [key]() {}
      *[Symbol.iterator]() {
        yield this.count;
      }
    }
    const own = busWith([Heir], [cqs.authorization()]);
    const heir = own.resolve(Heir);
    expect(own.operations.map(({ method, sync }) => [method, sync])).to.have.deep.members([
      ['inherited', true],
      ['field', true],
      ['waiting', false],
      ['assigned', true],
      [key, true],
    ]);
    for (const name of ['inherited', 'field', 'assigned', key]) expect(heir[name]).to.throw(cqs.UnauthenticatedError);
    expect([...heir]).to.eql([0]);
  });
});

describe("a service's contracts", () => {
  let runs;
  beforeEach(() => (runs = []));
  const Counted = (name) => Holds((value) => (runs.push(name), value !== 'bad'));
  @Checked()
  class Both {
    broken = false;
    @Returns(Counted('result')) echo(@Arg(Counted('argument')) value) {
      return value;
    }
    @Skip() skipped(@Arg(Counted('argument')) _value) {}
    count(@Arg(IsInt()) from) {
      return from === 0 ? 0 : this.count(from - 1.5);
    }
    spoil() {
      this.broken = true;
    }
    @cqs.Invariant() isWhole() {
      runs.push('invariant');
      return !this.broken;
    }
  }

  it('run once when the class is both checked and registered, with validation() or without', () => {
    for (const decorators of [[cqs.validation()], []]) {
      const both = busWith([Both], decorators).resolve(Both);
      runs = [];
      expect([both.echo(1), runs]).to.eql([1, ['argument', 'invariant', 'result']]);
      expect(issuesOf(() => both.echo('bad'))).to.eql(['value holds']);
      expect(issuesOf(() => both.skipped('bad'))).to.eql(['_value holds']);
      expect(issuesOf(() => both.count(3))).to.eql(['from isInt']);
      expect(() => both.spoil()).to.throw('The invariant Both.isWhole does not hold after Both.spoil.');
    }
  });

  it("are off in a bus without('validation'), and only there", () => {
    const bus = busWith([Both], [cqs.validation()]);
    const trusted = bus.without('validation').resolve(Both);
    expect(trusted.echo('bad')).to.equal('bad');
    trusted.spoil();
    expect(issuesOf(() => bus.resolve(Both).echo('bad'))).to.eql(['value holds']);
  });

  it('hold for calls that bypass the bus, as on this', async () => {
    class Listed {
      outer(value) {
        return this.inner(value);
      }
      private inner(@Arg(IsInt()) value) {
        return value;
      }
    }
    const listed = busWith([Listed], [cqs.validation()]).resolve(Listed);
    await afterDefinition();
    expect([listed.outer(1), new Listed().outer(1)]).to.eql([1, 1]);
    expect(issuesOf(() => listed.outer('x'))).to.eql(['value isInt']);
  });

  it("take validation()'s options and @Groups, and rule classes from the container", async () => {
    @ValidatorConstraint({ name: 'isFree', async: true })
    @injectable()
    class IsFree {
      constructor(@inject('taken') private taken) {}
      async validate(name) {
        return !this.taken.includes(name);
      }
    }
    class Users {
      async add(@Arg(Validate(IsFree)) name, @Valid(Line) line) {
        return [name, { ...line }];
      }
      @cqs.Groups('short') rename(@Arg(Length(1, 2, { groups: ['short'] }), Length(9, 9, { groups: ['long'] })) name) {
        return name;
      }
    }
    const own = container.createChildContainer().register('taken', { useValue: ['ann'] });
    const users = busWith([Users], [cqs.validation({ unknown: 'strip' })], { container: own }).resolve(Users);
    expect(await users.add('bob', { qty: 1, more: 1 })).to.eql(['bob', { qty: 1 }]);
    expect(issuesIn(await rejectionOf(users.add('ann', { qty: 1 })))).to.eql(['name isFree']);
    expect(users.rename('a')).to.equal('a');
  });

  it("add a subclass's that the container supplies for the listed class", () => {
    class Store {
      get(_id) {}
    }
    class SqlStore extends Store {
      @Checked() override get(@Arg(IsInt()) _id) {}
    }
    const own = container.createChildContainer().register(Store, SqlStore);
    expect(issuesOf(() => busWith([Store], [], { container: own }).resolve(Store).get('x'))).to.eql(['_id isInt']);
  });
});

describe('the caller of a method', () => {
  const callers = [];
  @Authorize()
  class Items {
    byId(@Caller() _user) {}
    bySession(_id, @Caller<any>((session) => session.user) _session) {}
    plain() {}
  }
  const seeing = cqs.hooks({ name: 'seeing', onEntry: (_, { principal }) => callers.push(principal) });
  const callerOf = (call) => (call(), callers.pop());
  const bus = busWith([Items], [cqs.authorization(), seeing]);

  it('comes from a @Caller() parameter: a principal, an id, or what a function reads', () => {
    const items = bus.resolve(Items);
    expect([ann, 'bob', 7].map((user) => callerOf(() => items.byId(user)))).to.eql([ann, { id: 'bob' }, { id: '7' }]);
    expect(callerOf(() => items.bySession(1, { user: ann }))).to.equal(ann);
    expect(() => items.byId(undefined)).to.throw(cqs.UnauthenticatedError);
  });

  it('keeps the permissions of the known caller only if it is the same, and never falls back on a bad id', () => {
    const items = bus.resolve(Items, { principal: ann });
    expect(['ann', null, 'bob'].map((user) => callerOf(() => items.byId(user)))).to.eql([ann, ann, { id: 'bob' }]);
    for (const user of ['', NaN, true, {}]) expect(() => items.byId(user)).to.throw(cqs.UnauthenticatedError);
    expect(() => items.bySession(1, {})).to.throw(cqs.UnauthenticatedError);
  });

  it("comes from the app's own request context", () => {
    const request = new AsyncLocalStorage<any>();
    const items = busWith([Items], [cqs.authorization({ currentPrincipal: () => request.getStore() }), seeing]).resolve(
      Items,
    );
    expect(callerOf(() => request.run(ann, () => items.plain()))).to.equal(ann);
    expect(() => items.plain()).to.throw(cqs.UnauthenticatedError);
    request.disable();
  });
});

describe('a sync method', () => {
  class Clock {
    read(value?) {
      return value;
    }
  }

  it('refuses at start-up a decorator, a policy or a rule that must wait', () => {
    const audit = { name: 'audit', wrap: (next) => async (message, context) => next(message, context) };
    @cqs.Decorates({ name: 'Classic' })
    class Classic {
      constructor(@cqs.Inner() _inner) {}
      async handle() {}
    }
    @ValidatorConstraint({ async: true })
    class Slow {
      async validate() {
        return true;
      }
      async allows() {
        return true;
      }
    }
    class Guarded {
      @Authorize(Slow) read(@Arg(Validate(Slow)) _value) {}
    }
    for (const decorator of [audit, Classic])
      expect(problemsOf(() => busWith([Clock], [decorator]))[0]).to.include(
        'would make the sync method Clock.read give a promise',
      );
    expect(
      busWith([Clock], [cqs.only(({ sync }) => !sync, audit)])
        .resolve(Clock)
        .read(1),
    ).to.equal(1);
    expect(problemsOf(() => busWith([Guarded], fourDecorators())).join())
      .to.include('Slow.allows is async, but Guarded.read is a sync method')
      .and.include('Guarded.read is sync, but a rule in its contract is async');
  });

  it('refuses a call in which a layer or a rule turns out to give a promise', async () => {
    const late = { name: 'late', wrap: () => () => Promise.reject(new Error('late')) };
    class Ruled {
      read(@Arg(Holds(() => Promise.resolve(true))) _value) {}
    }
    const warnings = await warningsOf(() => {
      expect(problemsOf(() => busWith([Clock], [late]).resolve(Clock).read())[0]).to.include(
        'a decorator made it give a promise',
      );
    });
    expect(warnings.map(({ message }) => message)).to.eql(['Clock.read failed after its caller had left.']);
    expect(problemsOf(() => busWith([Ruled], [cqs.validation()]).resolve(Ruled).read(1))[0]).to.include(
      'Ruled.read is sync',
    );
  });

  it('may give a promise of its own, with one warning', async () => {
    const clock = busWith([Clock], [cqs.exceptionHandling()]).resolve(Clock);
    const warnings = await warningsOf(async () => {
      expect(await clock.read(Promise.resolve(1))).to.equal(1);
      expect(await rejectionOf(clock.read(Promise.reject(new Error())))).to.be.instanceOf(cqs.UnexpectedError);
    });
    expect(warnings.map(({ message }) => message.split(',')[0])).to.eql([
      'Clock.read gave a promise but is taken for sync',
    ]);
  });

  it('gives a query builder back without running it', () => {
    const results = [];
    const seeing = cqs.hooks({ name: 'seeing', onSuccess: (_, result) => results.push(result) });
    const builder = { then: () => expect.fail('it was run') };
    expect(busWith([Clock], [cqs.exceptionHandling(), seeing]).resolve(Clock).read(builder)).to.equal(builder);
    expect(results).to.have.members([builder]);
  });
});
