import { expect } from 'chai';
import { EventEmitter } from 'node:events';
import { Command, Handles, Rules, TransientError, exceptionHandling, retry, validation } from 'cqs-pipeline';
import * as di from 'tsyringe';
import { busOf, operation, problemsOf, rejectionOf } from '../support/buses';

const { Lifecycle, container, inject, injectable } = di;
const SCOPED = { lifecycle: Lifecycle.ContainerScoped };

/** A message whose handler injects the tokens and, by default, gives them back. */
function needing(tokens, handle: any = (dependencies) => dependencies) {
  class Ping extends Command<any> {}
  class PingHandler {
    dependencies;
    constructor(...dependencies) {
      this.dependencies = dependencies;
    }
    handle(_, context) {
      return handle(this.dependencies, context, this);
    }
  }
  tokens.forEach((token, at) => (token.decorator ?? inject(token))(PingHandler, undefined, at));
  Handles(Ping)(PingHandler);
  return Object.assign(Ping, { Handler: PingHandler });
}

describe('lifetimes', () => {
  let own, log;
  beforeEach(() => ([own, log] = [container.createChildContainer(), []]));
  const disposable = (name) =>
    class {
      async dispose() {
        await null;
        log.push(`${name} disposed`);
      }
    };

  it('give each attempt a new handler, and a singleton handler to all', async () => {
    const Ping = needing([], (_, __, handler) => handler);
    const transient = busOf([Ping], [], own);
    expect(await transient.send(Ping)).not.to.equal(await transient.send(Ping));
    const single = busOf([Ping], [], own.registerSingleton(Ping.Handler));
    expect(await single.send(Ping))
      .to.equal(await single.send(Ping))
      .and.equal(own.resolve(Ping.Handler));
  });

  it('share a scoped dependency between the rules and the handler of one attempt, and then dispose it', async () => {
    let made = 0;
    class Unit {
      id = ++made;
      dispose = () => void log.push(`disposed ${this.id}`);
    }
    @injectable()
    class Holds {
      constructor(private readonly unit: Unit) {}
      check() {
        return log.push(`rule ${this.unit.id}`) > 0;
      }
    }
    const Ping = needing([Unit], ([unit], { attempt }) => {
      log.push(`handler ${unit.id}`);
      if (attempt === 1) throw new TransientError();
    });
    Rules(Holds)(Ping);
    await busOf([Ping], [validation(), retry({ delayMs: 0 })], own.register(Unit, Unit, SCOPED)).send(Ping);
    expect(log).to.eql(['rule 1', 'handler 1', 'disposed 1', 'rule 2', 'handler 2', 'disposed 2']);
  });

  it('give a layer outside the attempt a scope of its own, for the whole call', async () => {
    own.register('unit', disposable('unit'), SCOPED);
    const Ping = needing(['unit']);
    const outer = {
      name: 'outer',
      wrap(next, operation) {
        const unitFor = operation.inject('unit');
        return async (m, c) => [unitFor(c), ...(await next(m, c)), log.length, unitFor(c)];
      },
    };
    const [before, handlers, disposedMeanwhile, after] = await busOf([Ping], [outer], own).send(Ping);
    expect(before).to.equal(after).and.not.equal(handlers);
    expect([disposedMeanwhile, log.length]).to.eql([1, 2]);
  });

  it('dispose transients, last first, before the caller hears, and leave none in the container', async () => {
    const Ping = needing([disposable('first'), disposable('second')], () => Promise.reject('failed'));
    expect(await rejectionOf(busOf([Ping], [], own).send(Ping))).to.equal('failed');
    await own.dispose();
    expect(log).to.eql(['second disposed', 'first disposed']);
  });

  it('report a failure to dispose, dispose the rest, and keep the result', async () => {
    class Throws {
      dispose() {
        throw 'thrown';
      }
    }
    class Rejects {
      dispose = () => Promise.reject('rejected');
    }
    const Ping = needing([disposable('first'), Throws, Rejects], () => 'done');
    const bus = busOf([Ping], [exceptionHandling({ onError: (error) => log.push(error.cause) })], own);
    expect(await bus.send(Ping)).to.equal('done');
    expect(log).to.eql(['rejected', 'thrown', 'first disposed']);
  });

  it('leave a singleton, and what it holds, to its container to dispose', async () => {
    const Socket = disposable('socket');
    @injectable()
    class Pool extends disposable('pool') {
      constructor(@inject(Socket) readonly socket) {
        super();
      }
    }
    own.registerSingleton(Pool).register('unit', disposable('unit'), SCOPED);
    const Ping = needing([Pool, 'unit']);
    await busOf([Ping], [], own).send(Ping);
    expect(log).to.eql(['unit disposed']);
    await own.dispose();
    expect(log).to.have.members(['unit disposed', 'pool disposed', 'socket disposed']);
  });

  describe("of a parent's singleton", () => {
    @injectable()
    class Repository {
      constructor(@inject('database') readonly database) {}
    }
    const Ping = needing([Repository], ([repository]) => repository);
    const childWith = (database) => own.createChildContainer().registerInstance('database', database);
    const repositoryIn = (of) => busOf([Ping], [], of).send(Ping);
    beforeEach(() => own.registerSingleton(Repository).registerInstance('database', 'real'));

    it("never let a child's override reach the parent or a sibling", async () => {
      const [a, b] = [childWith('a'), childWith('b')];
      const seen = [await repositoryIn(a), await repositoryIn(own), await repositoryIn(b)];
      expect(seen.map(({ database }) => database)).to.eql(['a', 'real', 'b']);
      expect([a, own, b].map((of) => of.resolve(Repository))).to.have.ordered.members(seen);
    });

    it('share it with children that override nothing', async () => {
      expect(await repositoryIn(own.createChildContainer())).to.equal(await repositoryIn(own.createChildContainer()));
    });

    it('use the instance that the app has resolved already', async () => {
      const child = childWith('a');
      const seeded = child.resolve(Repository);
      expect(await repositoryIn(child)).to.equal(seeded);
    });

    it('keep all of several registrations', async () => {
      const child = childWith('a');
      own.registerSingleton(Repository);
      expect((await repositoryIn(child)).database).to.equal('a');
      expect(child.resolveAll(Repository)).to.have.length(2);
    });
  });

  it('share a resolution-scoped dependency within one handler only', async () => {
    own.register('once', class {}, { lifecycle: Lifecycle.ResolutionScoped });
    const Ping = needing(['once', 'once']);
    const bus = busOf([Ping], [], own);
    const [[a, b], [c]] = [await bus.send(Ping), await bus.send(Ping)];
    expect(a).to.equal(b).and.not.equal(c);
  });

  it('let a factory resolve within the attempt, and leave what it makes and may keep undisposed', async () => {
    const Kept = disposable('kept');
    own.register('unit', disposable('unit'), SCOPED);
    own.register('made', {
      useFactory: (c) => ({ unit: c.resolveAll('unit')[0], kept: c.resolve(Kept), dispose: () => log.push('made') }),
    });
    own.register('each', { useFactory: di.instancePerContainerCachingFactory(() => ({})) });
    const Ping = needing(['made', 'unit', 'each', 'each']);
    const bus = busOf([Ping], [], own);
    const [[made, unit, each, again], next] = [await bus.send(Ping), await bus.send(Ping)];
    expect(made.unit).to.equal(unit).and.not.equal(next[1]);
    expect(each).to.equal(again).and.not.equal(next[2]);
    expect(log).to.eql(['unit disposed', 'unit disposed']);
  });

  it('fail every time that a factory asks for something broken', async () => {
    const Broken = needing(['missing']).Handler;
    own.register('made', { useFactory: (c) => c.resolve(Broken) });
    const Ping = needing(['made']);
    const bus = busOf([Ping], [], own);
    for (const outcome of [await bus.trySend(Ping), await bus.trySend(Ping)])
      expect(outcome.error.message).to.include("'missing' is needed");
  });

  it("give a singleton's factory the container itself", async () => {
    own.register('given', { useFactory: (c) => c });
    const Ping = needing(['given']);
    expect((await busOf([Ping], [], own.registerSingleton(Ping.Handler)).send(Ping))[0]).to.equal(own);
  });
});

describe("tsyringe's other features", () => {
  let own;
  beforeEach(() => (own = container.createChildContainer()));
  const resolved = (...decorators) => {
    const Ping = needing(decorators.map((decorator) => ({ decorator })));
    return busOf([Ping], [], own).send(Ping);
  };

  it('aliases, lists, optional tokens and transforms', async () => {
    class Plain {
      transform = (value, times) => value * times;
    }
    own.registerInstance('n', 1).registerInstance('n', 2).register('alias', { useToken: 'n' });
    const optional = { isOptional: true };
    const [plain, ...values] = await resolved(
      di.injectAll(Plain),
      inject('alias'),
      di.injectAll('n'),
      inject('absent', optional),
      di.injectAll('absent', optional),
      di.injectWithTransform('n', Plain, 10),
    );
    expect(plain[0]).to.be.instanceOf(Plain);
    expect(values).to.eql([2, [1, 2], undefined, [], 20]);
  });

  it('delay, around a cycle', async () => {
    @injectable()
    class Hen {
      name = 'hen';
      constructor(@inject(di.delay(() => Egg)) readonly egg) {}
    }
    @injectable()
    class Egg {
      constructor(@inject('hen') readonly hen) {}
    }
    own.register('hen', { useClass: di.delay(() => Hen) });
    expect((await resolved(inject(Hen)))[0].egg.hen.name).to.equal('hen');
  });

  it('interceptors', async () => {
    const seen = [];
    own.registerInstance('n', 1);
    own.beforeResolution('n', (_, type) => seen.push(type));
    own.afterResolution('n', (_, value) => seen.push(value));
    await resolved(inject('n'), di.injectAll('n'));
    expect(seen).to.eql(['Single', 1, 'All', [1]]);
  });

  it("a base's constructor, a subclass's own, and a parameter's default", async () => {
    @injectable()
    class Base {
      constructor(
        @inject('n') readonly n,
        readonly size: number = 5,
      ) {}
    }
    class Inherits extends Base {}
    class Supplies extends Base {
      constructor() {
        super(7);
      }
    }
    expect((await resolved(inject(Supplies)))[0].n).to.equal(7);
    own.registerInstance('n', 1);
    expect((await resolved(inject(Inherits)))[0]).to.include({ n: 1, size: 5 });
  });
});

describe('a dependency with no constructor of its own', () => {
  const handlerWith = (Dependency) => {
    const Run = operation('Run');
    @Handles(Run)
    class RunHandler {
      constructor(@inject(Dependency) private readonly dependency) {}
      handle() {
        return this.dependency;
      }
    }
    return [Run, RunHandler];
  };

  it('may extend a built-in, whose parameters are optional', async () => {
    for (const Base of [EventEmitter, Error, Map]) {
      const [Run, Handler] = handlerWith(class Feed extends Base {});
      expect(await busOf([Handler]).send(Run)).to.be.instanceOf(Base);
    }
  });

  it("is told of both remedies if its base's parameters are unknown", () => {
    class Pool {
      constructor(_options) {}
    }
    const [, Handler] = handlerWith(class Db extends Pool {});
    expect(problemsOf(() => busOf([Handler]))[0]).to.match(
      /^Parameter 1 of Pool's .* Or give Db a constructor of its own\.$/,
    );
  });
});
