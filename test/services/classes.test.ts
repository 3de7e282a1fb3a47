import { expect } from 'chai';
import { Transform } from 'class-transformer';
import { IsInt, IsString, Length, Max, Min, validateSync } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Arg, Checked } from 'cqs-pipeline';
import { container, inject, injectable, singleton } from 'tsyringe';
import { busOf, rejectionOf } from '../support/buses';
import { Bound, Holds, afterDefinition, errorOf, issuesIn, issuesOf } from './calls';

/** Another library's decorator, which wraps the method and marks both it and its function. */
const Foreign = () => (prototype, key, descriptor) => {
  const inner = descriptor.value;
  descriptor.value = function (...args) {
    return inner.apply(this, args);
  };
  Reflect.defineMetadata('on function', key, descriptor.value);
  Reflect.defineMetadata('on member', key, prototype, key);
};

describe('@Checked', () => {
  it('covers static and private methods, setters and the constructor', () => {
    @Checked()
    class Account {
      #balance = 0;
      constructor(@Arg(Length(1, 3)) readonly owner = 'nobody') {}
      static parse(@Arg(IsString()) text) {
        return new this(text);
      }
      get balance() {
        return this.#balance;
      }
      @Arg(Min(0))
      set balance(amount) {
        this.#balance = amount;
      }
      deposit(amount) {
        this.add(amount);
      }
      private add(@Arg(IsInt()) amount) {
        this.#balance += amount;
      }
    }
    const account = Account.parse('ann');
    account.balance = 1;
    account.deposit(2);
    expect([account.owner, account.balance]).to.eql(['ann', 3]);
    expect(issuesOf(() => new Account())).to.eql(['owner isLength']);
    expect(issuesOf(() => Account.parse(1))).to.eql(['text isString']);
    expect(issuesOf(() => (account.balance = -1))).to.eql(['amount min']);
    expect(issuesOf(() => account.deposit(0.5))).to.eql(['amount isInt']);
  });

  it('covers one static method, one setter or one symbol when it stands there', () => {
    const key = Symbol('key');
    class Dial {
      @Checked() static at(@Arg(IsInt()) _level) {}
      @Checked() set level(@Arg(IsInt()) _level) {}
      @Checked() [key](@Arg(IsInt()) _level) {}
    }
    for (const call of [() => Dial.at('x'), () => (new Dial().level = 'x'), () => new Dial()[key]('x')])
      expect(issuesOf(call)).to.eql(['_level isInt']);
  });

  describe('and inheritance', () => {
    @Checked()
    class Base {
      constructor(@Arg(IsInt()) readonly id) {}
      set(@Arg(IsInt(), Max(5)) size = 1) {
        return size;
      }
    }

    it('holds for inherited methods and constructors', () => {
      class Heir extends Base {}
      expect(issuesOf(() => new Heir('x'))).to.eql(['id isInt']);
      expect(issuesOf(() => new Heir(1).set(9))).to.eql(['size max']);
    });

    it("keeps a base's contracts on an override that has no decorator", () => {
      class Renaming extends Base {
        override set(amount = 7) {
          return -amount;
        }
      }
      class Forwarding extends Base {
        override set(...args) {
          return args[0];
        }
      }
      expect(new Renaming(1).set(2)).to.equal(-2);
      expect(issuesOf(() => new Renaming(1).set())).to.eql(['amount max']);
      expect(issuesOf(() => new Forwarding(1).set(9))).to.eql(['size max']);
    });

    it("adds an override's rules, each of which replaces only its namesake", () => {
      @Checked()
      class Wider extends Base {
        constructor(@Arg(IsString()) name) {
          super(name.length);
        }
        override set(@Arg(Min(2), Max(9)) size) {
          return size;
        }
      }
      expect(new Wider('a').set(9)).to.equal(9);
      expect(issuesOf(() => new Wider('a').set(0.5))).to.have.members(['size min', 'size isInt']);
      expect(issuesOf(() => new Wider(1))).to.eql(['name isString']);
      expect(new Base(1).set(0)).to.equal(0);
    });

    it('enforces the contracts of a subclass from a base that has none', () => {
      @Checked()
      abstract class Service {}
      class Items extends Service {
        get(@Arg(IsInt()) _id) {}
      }
      expect(issuesOf(() => new Items().get('x'))).to.eql(['_id isInt']);
    });

    it('enforces the contracts of a base from a subclass, also through super', async () => {
      class Plain {
        get(@Arg(IsInt()) id) {
          return id;
        }
        put(@Arg(IsInt()) _id) {}
      }
      @Checked()
      class Heir extends Plain {
        override get(id) {
          return super.get(id / 2);
        }
      }
      await afterDefinition();
      expect(new Heir().get(4)).to.equal(2);
      expect(issuesOf(() => new Heir().get(3))).to.eql(['id isInt']);
      expect(issuesOf(() => new Heir().put('x'))).to.eql(['_id isInt']);
    });

    it('keeps the contract of one checked method on an override with no decorator, once a bus uses the class', async () => {
      class Ping extends cqs.Command {}
      class Store {
        @Checked() get(@Arg(IsInt()) _id) {}
      }
      class CachingStore extends Store {
        override get(_key) {}
      }
      @cqs.Handles(Ping)
      class PingHandler {
        constructor(@inject(CachingStore) private store) {}
        handle() {
          this.store.get('x');
        }
      }
      expect(issuesIn(await rejectionOf(busOf([PingHandler]).send(Ping)))).to.eql(['_key isInt']);
    });

    it('keeps it on an override with no decorator where the subclass has another checked method', async () => {
      class Store {
        @Checked() get(@Arg(IsInt()) _id) {}
      }
      class CachingStore extends Store {
        override get(_key) {}
        @Checked() clear() {}
      }
      await afterDefinition();
      expect(issuesOf(() => new CachingStore().get('x'))).to.eql(['_key isInt']);
    });

    it('holds for an override that is reached through super, though its class is never built', () => {
      class Middle extends Base {
        override set(size) {
          return size;
        }
      }
      class Doubling extends Middle {
        override set(half) {
          return super.set(2 * half);
        }
      }
      expect(issuesOf(() => new Doubling(1).set(3))).to.eql(['size max']);
    });

    it('checks once where both the class and the method have it', () => {
      let runs = 0;
      @Checked()
      class Twice {
        @Checked() run(@Arg(Holds(() => ++runs > 0)) _value) {}
      }
      class Heir extends Twice {}
      new Twice().run(1);
      new Heir().run(1);
      expect(runs).to.equal(2);
    });
  });

  describe('leaves a class as others know it', () => {
    it('in its names, lengths, members and instanceof', () => {
      @Checked()
      class Money {
        static ZERO = new Money(0, 'EUR');
        @IsString() currency;
        constructor(@Arg(IsInt()) _cents, currency) {
          this.currency = currency;
        }
        times(@Arg(IsInt()) _factor, _rounding) {}
      }
      class Debt extends Money {}
      const money = new Money(1, 2);
      expect([Money.name, Money.length, money.times.name, money.times.length]).to.eql(['Money', 2, 'times', 2]);
      expect([money.constructor, Object.keys(money)]).to.eql([Money, ['currency']]);
      expect(Object.getOwnPropertyNames(Money.prototype)).to.eql(['constructor', 'times']);
      expect([money, Money.ZERO, new Debt(1, ''), {}].map((one) => one instanceof Money)).to.eql([
        true,
        true,
        true,
        false,
      ]);
      expect([money, new Debt(1, '')].map((one) => one instanceof Debt)).to.eql([false, true]);
      expect(validateSync(money).map(({ property }) => property)).to.eql(['currency']);
    });

    it("in other libraries' metadata and wrappers, in either order", async () => {
      @Checked()
      @Reflect.metadata('on class', 'kept')
      class Routes {
        @Checked() @Foreign() async outer(@Arg(Length(1, 2)) _name = 'long') {}
        @Foreign() @Checked() async inner(@Arg(Length(1, 2)) _name = 'long') {}
      }
      expect(Reflect.getOwnMetadata('on class', Routes)).to.equal('kept');
      for (const key of ['outer', 'inner']) {
        expect(Reflect.getMetadata('on function', Routes.prototype[key])).to.equal(key);
        expect(Reflect.getOwnMetadata('on member', Routes.prototype, key)).to.equal(key);
        expect(issuesIn(await rejectionOf(new Routes()[key]()))).to.eql(['_name isLength']);
      }
    });

    it('in its static fields, and in stack traces', () => {
      @Checked()
      class Palette {
        static RED = 'red';
        mix() {
          throw new Error('no paint');
        }
      }
      class Pastel extends Palette {}
      Palette.RED = 'crimson';
      Pastel.RED = 'pink';
      expect([Palette, Pastel].map(Object.entries)).to.eql([[['RED', 'crimson']], [['RED', 'pink']]]);
      expect(errorOf(() => new Palette().mix()).stack.split('\n')[1]).to.match(/Palette\d?\.mix/);
    });

    it("within another library's wrapper, where the contract stays and runs once", async () => {
      const Rescued = (_prototype, _key, descriptor) => {
        const inner = descriptor.value;
        descriptor.value = function (...args) {
          try {
            return inner.apply(this, args);
          } catch {
            return 'rescued';
          }
        };
      };
      const toCents = Transform(({ value }) => value * 100);
      class Till {
        @Rescued @Checked() add(@Arg(toCents, Max(500)) cents) {
          return cents;
        }
        @Bound @Checked() @cqs.Returns(IsInt()) take(@Arg(toCents) cents) {
          return cents;
        }
      }
      @Checked()
      class Heir extends Till {}
      @Checked()
      class Whole {
        @Rescued @Checked() add(@Arg(toCents, Max(500)) cents) {
          return cents;
        }
        @Bound @Checked() take(@Arg(toCents) cents) {
          return cents;
        }
      }
      await afterDefinition();
      const served = cqs.createBus({ services: [Whole] }).resolve(Whole);
      for (const till of [new Till(), new Heir(), new Whole()])
        expect([till.add(1), till.add(6), till.take(2)]).to.eql([100, 'rescued', 200]);
      expect([served.add(1), served.take(2)]).to.eql([100, 200]);
    });

    it("and checks an heir's invariants around a method that another library has wrapped", () => {
      class Counter {
        count = 0;
        @Foreign() @Checked() add(@Arg(IsInt()) amount) {
          this.count += amount;
        }
      }
      @Checked()
      class Positive extends Counter {
        @cqs.Invariant() holds() {
          return this.count >= 0;
        }
      }
      expect(() => new Positive().add(-1)).to.throw('The invariant Positive.holds');
    });

    it('in either order with @injectable() and @singleton()', () => {
      class Store {}
      for (const mark of [injectable, singleton]) {
        @Checked()
        @mark()
        class Above {
          constructor(
            @inject(Store) readonly store,
            @inject('size') @Arg(IsInt()) _size,
          ) {}
        }
        @mark()
        @Checked()
        class Below {
          constructor(
            @inject(Store) readonly store,
            @inject('size') @Arg(IsInt()) _size,
          ) {}
        }
        for (const Class of [Above, Below]) {
          const withSize = (size) => container.createChildContainer().register('size', { useValue: size });
          expect(() => withSize('x').resolve(Class)).to.throw('_size must be an integer');
          const own = withSize(1);
          expect(own.resolve(Class).store).to.be.instanceOf(Store);
          expect(own.resolve(Class) === own.resolve(Class)).to.equal(mark === singleton);
        }
      }
    });

    it('as a message, a handler or a decorator', async () => {
      @Checked()
      @cqs.Named('checked.double')
      class Double extends cqs.Command<number> {
        @IsInt() value: number;
      }
      @Checked()
      @cqs.Handles(Double)
      class DoubleHandler {
        handle({ value }) {
          return this.double(value);
        }
        double(@Arg(Max(5)) value) {
          return 2 * value;
        }
      }
      @Checked()
      @cqs.Decorates({ name: 'negate' })
      class Negate {
        constructor(@cqs.Inner() private inner) {}
        async handle(message, context) {
          return -(await this.inner.handle(message, context));
        }
      }
      const bus = busOf([DoubleHandler], [cqs.validation(), Negate]);
      expect(await bus.trySend('checked.double', { value: 2 })).to.eql({ ok: true, value: -4 });
      expect(issuesIn(await rejectionOf(bus.send(Double, { value: 9 })))).to.eql(['value max']);
    });

    it('in the promise that a method gives, if that has members of its own', () => {
      const cancellable = Object.assign(Promise.resolve(), { cancel() {} });
      class Jobs {
        @Checked() start(@Arg(IsInt()) _id) {
          return cancellable;
        }
      }
      expect(new Jobs().start(1)).to.equal(cancellable);
    });
  });
});
