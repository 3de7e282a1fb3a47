import { expect } from 'chai';
import { IsInt } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Command, Handles, Sender } from 'cqs-pipeline';
import { runInThisContext } from 'node:vm';
import { Lifecycle, container, inject, injectable, scoped, singleton } from 'tsyringe';
import { Bound, issuesOf } from '../calls';
import { gate, handlerOf, operation, problemsOf, rejectionOf } from '../../support/buses';
import { ann, busWith, noting } from './buses';

class Items {
  #count = 0;
  name = 'items';
  Kind = class {};
  addBound = this.add.bind(this);
  get count() {
    return this.#count;
  }
  set count(count) {
    this.#count = count;
  }
  add(_amount?) {
    this.#count++;
    return this;
  }
}

class Run extends Command {}

/** A handler that hands its one dependency to a function. */
function using(token, work, ...marks) {
  class RunHandler {
    constructor(@inject(token) private dependency) {}
    handle(_message, context) {
      return work(this.dependency, context);
    }
  }
  return Reflect.decorate([...marks, Handles(Run)], RunHandler);
}

describe('a decorated service', () => {
  let log;
  beforeEach(() => (log = []));

  it('looks like the instance, and never hands out the bare one', async () => {
    const items = await busWith([Items], [noting(log)]).resolve(Items);
    expect(items).to.be.instanceOf(Items).and.include({ constructor: Items, name: 'items' });
    expect(new items.Kind()).to.be.an('object');
    items.count = 5;
    expect(items.add().add()).to.equal(items);
    expect([items.count, log.length]).to.eql([7, 2]);
    expect([items.add.name, items.add.length, items.add === items.add]).to.eql(['add', 1, true]);
  });

  it('refuses to run a field whose function could not be seen at start-up', () => {
    const items = busWith([Items]).resolve(Items);
    expect(problemsOf(items.addBound)[0]).to.include('Items.addBound is a field that holds a function');
    expect(items.count).to.equal(0);
  });

  it('gives itself for a field that holds the instance, and works for a frozen one', () => {
    class Frozen {
      self = this;
      double = (amount) => 2 * amount;
      constructor() {
        Object.freeze(this);
      }
    }
    const frozen = busWith([Frozen], [noting(log)]).resolve(Frozen);
    expect([frozen.self.double(2), Object.keys(frozen), log.length]).to.eql([4, ['self', 'double'], 1]);
    expect(frozen).to.be.instanceOf(Frozen);
    expect(Reflect.set(frozen, 'self', 1)).to.equal(false);
  });

  it("reads the names, the defaults and the rest among a field's parameters", () => {
    class Sums {
      add = (first, scale = 2, ...others) => scale * others.reduce((sum, one) => sum + one, first);
    }
    const entry = cqs.service(Sums, { methods: { add: { args: [[IsInt()], [IsInt()], [IsInt()]] } } });
    const sums = busWith([entry], [cqs.validation()]).resolve(Sums);
    expect([sums.add(1), sums.add(1, 1, 2, 3)]).to.eql([2, 6]);
    expect(issuesOf(() => sums.add('x', 1, 2, 'y'))).to.eql(['first isInt', 'others.1 isInt']);
  });

  it('keeps a field async where the compiler has lowered it', async () => {
    const Lowered = runInThisContext('(class Lowered { constructor() { this.load = () => __awaiter(this); } })');
    const lowered = busWith([cqs.service(Lowered, { marks: [cqs.Authorize()] })], [cqs.authorization()]);
    expect(await rejectionOf(lowered.resolve<any>(Lowered).load())).to.be.instanceOf(cqs.UnauthenticatedError);
  });

  it('guards a method that another decorator has bound, or refuses it if nothing shows that it is one', () => {
    @cqs.Authorize()
    class Reports {
      @Bound @cqs.Authorize('items:write') marked() {
        return this instanceof Reports;
      }
      @Bound unmarked() {}
    }
    const bus = busWith([Reports], [cqs.authorization()]);
    expect(bus.resolve(Reports, { principal: ann }).marked()).to.equal(true);
    expect(bus.resolve(Reports, { principal: { id: 'bob' } }).marked).to.throw(cqs.ForbiddenError);
    expect(problemsOf(bus.resolve(Reports).unmarked)[0]).to.include(
      'Reports.unmarked is a getter that gives a function',
    );
  });

  describe('that the container implements with a subclass', () => {
    @cqs.Authorize()
    abstract class Store {
      abstract remove(): void;
      *[Symbol.iterator]() {
        yield this.constructor.name;
      }
      clear() {
        this.remove();
      }
    }
    class SqlStore extends Store {
      remove() {
        log.push('removed');
      }
    }
    const storeFrom = (provider) => {
      const own = container.createChildContainer().register(Store as any, provider);
      return busWith([Store], [cqs.authorization()], { container: own }).resolve(Store, { principal: ann });
    };

    it('refuses the methods that only the subclass has, as they have no chain', () => {
      const store = storeFrom({ useClass: SqlStore });
      expect(problemsOf(() => store.remove())).to.eql([
        'Store.remove is a method that only SqlStore has, and no decorator goes around it. List SqlStore in "services" instead.',
      ]);
      store.clear();
      expect([log, [...store]]).to.eql([['removed'], ['SqlStore']]);
    });

    it("is refused if a factory's subclass has marks that no chain enforces", () => {
      class AuditedStore extends SqlStore {
        @cqs.Authorize('admin') override clear() {}
      }
      expect(problemsOf(() => storeFrom({ useFactory: () => new AuditedStore() }))[0]).to.include(
        '@Authorize on AuditedStore.clear does nothing',
      );
    });
  });

  it('is what a handler, or a dependency of it, injects, also through an alias, and works for its caller', async () => {
    @injectable()
    class Helper {
      constructor(@inject(Items) private items) {}
      add() {
        this.items.add();
      }
    }
    const own = container.createChildContainer().register('alias', { useToken: Items }).register('port', Items);
    for (const token of [Items, Helper, 'alias', 'port']) {
      const handlers = [using(token, (dependency) => void dependency.add())];
      await busWith([Items], [noting(log)], { handlers, container: own }).send(Run, {}, { principal: ann });
      expect(log.splice(0)).to.eql(['Run as ann', 'Items.add as ann']);
    }
    own.resolve(Items).add();
    expect(log).to.eql([]);
  });

  it('follows its lifetime', () => {
    const own = container.createChildContainer().registerSingleton(Items);
    for (const [given, count] of [
      [own, 1],
      [container, 0],
    ]) {
      const bus = busWith([Items], [], { container: given });
      bus.resolve(Items).add();
      expect(bus.resolve(Items).count).to.equal(count);
    }
  });

  it('works for each of the concurrent callers of a singleton that holds it, and for none afterwards', async () => {
    const [pause, late] = [gate(), gate()];
    const leftRunning = [];
    const work = async (items) => {
      await pause.opened;
      items.add();
      leftRunning.push(late.opened.then(() => void items.add()));
    };
    const bus = busWith([Items], [noting(log)], { handlers: [using(Items, work, singleton())] });
    const calls = ['ann', 'bob'].map((id) => bus.send(Run, {}, { principal: { id } }));
    pause.open();
    await Promise.all(calls);
    late.open();
    await Promise.all(leftRunning);
    expect(log.slice(2)).to.eql(['ann', 'bob', undefined, undefined].map((id) => `Items.add as ${id}`));
  });

  it("works for the caller in a singleton policy, and is never another bus's", async () => {
    @singleton()
    class MayRun {
      constructor(@inject(Items) private items) {}
      allows() {
        return this.items.add().count > 0;
      }
    }
    const Ping = operation('Ping', () => Promise.reject(new cqs.ConflictError()), { marks: [cqs.Authorize(MayRun)] });
    const open = cqs.service(Items, { marks: [cqs.Authorize()] });
    const logs = [[], []];
    for (const own of logs) {
      const bus = busWith([open], [cqs.authorization(), noting(own)], { handlers: [Ping.Handler] });
      await bus.trySend(Ping, {}, { principal: ann });
    }
    expect(logs).to.eql([0, 1].map(() => ['Items.add as ann', 'Ping as ann']));
  });

  it('nests the calls and sends of its methods in their own call', async () => {
    const Ping = operation('Ping');
    const Added = operation('Added', () => log.push('heard'), { base: cqs.DomainEvent });
    @injectable()
    class Orders {
      constructor(
        @inject(Items) private items,
        @inject(Sender) private sender,
      ) {}
      async place(@cqs.Caller() _user, fails = false) {
        await this.sender.publish(new Added());
        this.items.add();
        await this.sender.send(Ping);
        await this.sender.trySend(Ping);
        if (fails) throw new cqs.ConflictError();
      }
    }
    const handlers = [Ping.Handler, Added.Handler, using(Orders, (orders) => orders.place('bob'))];
    const bus = busWith([Items, Orders], [noting(log)], { handlers });
    const trace = (id) => ['Orders.place', 'Items.add', 'Ping', 'Ping', 'Added'].map((name) => `${name} as ${id}`);
    await bus.resolve(Orders).place('ann');
    expect(log.splice(0)).to.eql([...trace('ann'), 'heard']);
    await bus.send(Run, {}, { principal: ann });
    expect(log.splice(0)).to.eql(['Run as ann', ...trace('bob'), 'heard']);
    await rejectionOf(bus.resolve(Orders).place('ann', true));
    expect(log).to.eql(trace('ann').slice(0, -1));
  });

  it('gives the result of a sync method at once, though it publishes', async () => {
    const heard = gate();
    class Added extends cqs.DomainEvent {}
    @injectable()
    class Counter {
      constructor(@inject(Sender) private sender) {}
      add() {
        void this.sender.publish(new Added());
        return 1;
      }
    }
    expect(
      busWith([Counter], [], { handlers: [handlerOf(Added, heard.open)] })
        .resolve(Counter)
        .add(),
    ).to.equal(1);
    expect(await heard.opened).to.be.instanceOf(Added);
  });

  it("is disposed with its container, or with a handler's attempt", async () => {
    class Files {
      dispose() {
        log.push('disposed');
      }
    }
    const own = container.createChildContainer();
    const bus = busWith([Files], [], { container: own, handlers: [using(Files, () => {})] });
    bus.resolve(Files);
    await bus.send(Run);
    expect(log).to.eql(['disposed']);
    await own.dispose();
    expect(log).to.eql(['disposed', 'disposed']);
  });

  describe('with a dependency that belongs to one attempt', () => {
    @scoped(Lifecycle.ContainerScoped)
    class Session {
      dispose() {
        log.push('disposed');
      }
    }
    @injectable()
    class Reports {
      title = 'reports';
      constructor(@inject(Session) public session) {}
      get size() {
        return 0;
      }
      async run(work) {
        return work(this);
      }
    }

    it('is built in each attempt, where the app resolves it', async () => {
      const bus = busWith([Reports], [cqs.retry({ delayMs: 0 })]);
      const reports = bus.resolve(Reports);
      const sessions = new Set();
      const flaky = (self) => (sessions.add(self.session).size < 2 ? Promise.reject(new cqs.TransientError()) : self);
      expect((await reports.run(flaky)) === reports).to.equal(true);
      expect(log).to.eql(['disposed', 'disposed']);
      expect(bus.explain(Reports)).to.include('built in an attempt');
      for (const use of [() => reports.title, () => reports.size, () => (reports.title = '')])
        expect(problemsOf(use)[0]).to.include('cannot be used from outside');
      expect(reports.constructor).to.equal(Reports);
    });

    it('shares it with the handler that injects the service', async () => {
      @Handles(Run)
      class RunHandler {
        constructor(
          @inject(Reports) private reports,
          @inject(Session) private session,
        ) {}
        handle() {
          return this.reports.run(({ session }) => session === this.session);
        }
      }
      expect([await busWith([Reports], [], { handlers: [RunHandler] }).send(Run), log]).to.eql([true, ['disposed']]);
    });
  });

  it("joins a command's transaction, and opens none of its own", async () => {
    const runner = { token: 'db', fallback: 'pool', run: (work) => work('transaction') };
    @injectable()
    class Store {
      constructor(@inject('db') private db) {}
      async connection() {
        return this.db;
      }
    }
    const handlers = [using(Store, (store) => store.connection())];
    const bus = busWith([Store], [cqs.transaction(runner)], { handlers });
    expect([await bus.send(Run), await bus.resolve(Store).connection()]).to.eql(['transaction', 'pool']);
  });
});

describe('a ready instance of a service', () => {
  @injectable()
  class Holder {
    constructor(@inject('items') readonly items) {}
    list() {}
  }
  const busOn = (own) => cqs.createBus({ services: [Items, Holder], container: own });

  it('is refused under another token, where it would have no chains', () => {
    expect(problemsOf(() => busOn(container.createChildContainer().registerInstance('items', new Items())))).to.eql([
      "Holder would get the service Items without its decorators, through 'items'. " +
        "Register the instance under Items, and 'items' with { useToken: Items }.",
    ]);
  });

  it('is decorated under its class', () => {
    const bare = new Items();
    const own = container.createChildContainer().registerInstance(Items, bare).register('items', { useToken: Items });
    const { items } = busOn(own).resolve(Holder);
    items.add();
    expect([items === bare, bare.count]).to.eql([false, 1]);
  });
});
