import { expect } from 'chai';
import { IsInt, Validate, ValidatorConstraint } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Arg, Caller, Checked, Invariant, Returns, Valid } from 'cqs-pipeline';
import { inject, injectable } from 'tsyringe';
import { busOf, problemsOf, rejectionOf, warningsOf } from '../support/buses';
import { Bound, Holds, afterDefinition, issuesOf } from './calls';

const onParameter = (decorator) => (holder, key) => decorator(holder, key, 0);

/** Decorates one member of a new class, or the class, as the compiler would. */
function define(key, ...decorators) {
  class Items {
    static make(_value) {}
    run(_value) {}
    async wait() {}
    get size() {
      return 0;
    }
  }
  if (key === undefined) return Reflect.decorate(decorators, Items) as any;
  const holder = key === 'make' ? Items : Items.prototype;
  const descriptor = Reflect.decorate(decorators, holder, key, Object.getOwnPropertyDescriptor(holder, key));
  if (descriptor) Object.defineProperty(holder, key, descriptor);
  return Items;
}

describe('a contract that cannot apply', () => {
  @ValidatorConstraint({ name: 'isFree', async: true })
  class IsFree {
    validate = () => Promise.resolve(true);
  }
  @ValidatorConstraint()
  class Unnamed {
    async validate() {
      return true;
    }
  }
  const Waits = () => Holds(() => Promise.reject(new Error('not awaited')), 'waits');

  const early: [string, () => unknown][] = [
    ['parameter 1 of Items.run has no rule', () => define('run', onParameter((Arg as any)()))],
    ['has IsInt, which is not called. Write IsInt(…)', () => define('run', onParameter(Arg(IsInt as any)))],
    ['has undefined. Give a rule', () => define('run', onParameter(Arg(undefined)))],
    ['@Valid on Items.run was given no class', () => define('run', onParameter(Valid(undefined)))],
    ['@Arg stands on Items.run. Move it to a parameter', () => define('run', Arg(IsInt()))],
    ['@Returns on Items.field cannot apply', () => define('field', Returns())],
    ['@Invariant on Items.wait cannot apply', () => define('wait', Invariant())],
    ['@Invariant on Items.make cannot apply', () => define('make', Invariant())],
    ['@Invariant on Items.size cannot apply', () => define('size', Invariant())],
    ['@Caller on parameter 1 of Items.make cannot apply', () => define('make', onParameter(Caller()))],
    ['Put it on one parameter', () => define('run', onParameter(Caller()), onParameter(Caller()))],
    ['@Checked on Items.field: That is no method', () => define('field', Checked())],
    ['@Checked on Items: The option "async" is for a method', () => define(undefined, Checked({ async: true }))],
    ['@Checked on Items.run: ', () => define('run', Checked({ unknown: 'allow' } as any))],
    ['Items.run is sync, but the rule isFree', () => define('run', Checked(), onParameter(Arg(Validate(IsFree))))],
    ['Items.run is sync, but the rule Unnamed', () => define('run', Checked(), Returns(Validate(Unnamed)))],
    ['Items.run has the rule isInt as a decorator', () => define('run', Checked(), onParameter(IsInt()))],
    ['Put it within @Arg(…) or @Returns(…)', () => Checked()(define('run', IsInt()))],
    ['makes an accessor of it', () => define('run', Checked(), Bound, onParameter(Arg(IsInt())))],
    ['Put @Checked() on the method, below that decorator', () => Checked()(define('run', Bound, Returns()))],
    ['Items.constructor is sync', () => define(undefined, Checked(), onParameter(Arg(Validate(IsFree))))],
  ];
  for (const [text, work] of early) {
    it(`is refused where it is written: ${text}`, () => expect(problemsOf(work).join()).to.include(text));
  }

  it('is refused if it goes by types that were not emitted, for any kind of parameter', () => {
    class Rest {
      run(..._notes) {}
    }
    class Defaulted {
      run(_note = {}) {}
    }
    class Built {
      constructor(_note) {}
    }
    const places = [Rest, Defaulted, Built].map((Class) => problemsOf(() => Checked({ types: true })(Class))[0]);
    expect(places.map((problem) => problem.split(' is checked by its types')[0])).to.eql([
      'Rest.run',
      'Defaulted.run',
      'Built.constructor',
    ]);
  });

  it('is refused at the first call if it is an async rule within a class', () => {
    class User {
      @Validate(IsFree) name;
    }
    for (const contract of [onParameter(Valid(User)), Returns(User)]) {
      const Items = define('run', Checked(), contract);
      expect(problemsOf(() => new Items().run({}))[0]).to.include(
        'Items.run is sync, but a rule in its contract is async',
      );
    }
  });

  it('is refused when a rule turns out to give a promise, which is never taken for a pass', () => {
    const calls = [
      () => new (define('run', Checked(), onParameter(Arg(Waits()))))().run(1),
      () => new (define('run', Checked(), Returns(Waits())))().run(1),
      () => new (define(undefined, Checked(), onParameter(Arg(Waits()))))(1),
    ];
    for (const call of calls) expect(problemsOf(call)[0]).to.include('Make the method async, or the rule sync');
  });
});

describe('a contract that nothing enforces', () => {
  it('makes its method refuse calls, and leaves the others alone', async () => {
    class Items {
      get(@Arg(IsInt()) _id) {}
      async put(@Arg(IsInt()) _id) {}
      @Returns() count() {}
      @Checked() checked(@Arg(IsInt()) _id) {}
      other() {
        return 'ran';
      }
    }
    await afterDefinition();
    const items = new Items();
    expect(problemsOf(() => items.get(1))).to.eql([
      'Items.get has a contract that nothing enforces. Add @Checked() to it or to its class, or list Items in "services".',
    ]);
    expect(await rejectionOf(items.put(1))).to.be.instanceOf(cqs.ConfigurationError);
    expect(problemsOf(() => items.count())[0]).to.include('Items.count');
    expect(issuesOf(() => items.checked('x'))).to.eql(['_id isInt']);
    expect(items.other()).to.equal('ran');
  });

  it('does so where another decorator hides the method behind an accessor, which no bus accepts either', async () => {
    class Items {
      @Bound get(@Arg(IsInt()) _id) {}
    }
    await afterDefinition();
    for (const use of [
      () => new Items().get(1),
      () => cqs.createBus({ services: [Items], decorators: [cqs.validation()] }),
    ])
      expect(problemsOf(use).join()).to.include(
        'Items.get has a contract, but another decorator makes an accessor of it',
      );
  });

  it('does so for an invariant too, unless a subclass is checked', async () => {
    class Range {
      @Invariant() holds() {
        return true;
      }
      move() {
        return 'moved';
      }
    }
    class Heir extends Range {
      @Checked() jump() {}
    }
    await afterDefinition();
    expect(problemsOf(() => new Range().move())[0]).to.include('Range has an @Invariant that nothing checks');
    expect(new Heir().move()).to.equal('moved');
  });

  it('is a warning on a constructor, which cannot be wrapped afterwards', async () => {
    const warnings = await warningsOf(() => {
      class Lone {
        constructor(@Arg(IsInt()) _id) {}
      }
      class Base {
        constructor(@Arg(IsInt()) _id) {}
      }
      @Checked()
      class Heir extends Base {}
      expect(issuesOf(() => new Heir('x'))).to.eql(['_id isInt']);
      return Lone;
    });
    expect(warnings.map(({ message }) => message)).to.eql([
      'The constructor of Lone has a contract that nothing enforces. Add @Checked() to the class.',
    ]);
  });

  it('is a start-up problem in a class that a bus injects', () =>
    warningsOf(() => {
      class Ping extends cqs.Command {}
      class Clock {
        now() {}
      }
      class Store {
        constructor(@inject(Clock) @Arg(IsInt()) _clock) {}
        get(@Arg(IsInt()) _id) {}
        @Invariant() holds() {
          return true;
        }
      }
      Reflect.decorate([injectable()], Store);
      @cqs.Handles(Ping)
      class PingHandler {
        constructor(@inject(Store) _store) {}
        @Returns() handle() {}
      }
      expect(problemsOf(() => busOf([PingHandler])).map((problem) => problem.split(' that ')[0])).to.eql([
        'Ping (PingHandler) has a contract',
        'The constructor of Store has a contract',
        'Store has an @Invariant',
        'Store.get has a contract',
      ]);
    }));
});
