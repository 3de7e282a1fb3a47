import { expect } from 'chai';
import { Length } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { testContext } from 'cqs-pipeline/testing';
import { container, inject, singleton } from 'tsyringe';
import { busOf, operation, problemsOf, rejectionOf, warningsOf } from '../support/buses';

const { AllowAnonymous, Authorize, Decorates, Inner, Skip, authorization, decorate, only, retry, validation } = cqs;

const tag = (name) => ({
  name,
  wrap: (next) => async (message, context) => `${name}(${await next(message, context)})`,
});

describe('a decorator object', () => {
  it('wraps once per operation, at start-up, and sees the operation that the context has', async () => {
    const wrapped = [];
    const Ping = operation('Ping', (_, context) => context.operation);
    const bus = busOf([Ping, operation('Pong')], [{ name: 'spy', wrap: (next, op) => (wrapped.push(op), next) }]);
    expect(wrapped.map(({ name }) => name)).to.eql(['Ping', 'Pong']);
    expect(await bus.send(Ping)).to.equal(wrapped[0]);
    await bus.check(Ping);
    expect(wrapped).to.have.length(2);
    expect(() => wrapped[0].inject(Object)).to.throw('Call it in wrap itself');
  });

  it('runs every inner layer again on each call of next', async () => {
    let calls = 0;
    const Count = operation('Count', () => ++calls);
    const twice = { name: 'twice', wrap: (next) => async (m, c) => [await next(m, c), await next(m, c)] };
    expect(await busOf([Count], [twice, tag('a')]).send(Count)).to.eql(['a(1)', 'a(2)']);
  });

  it('derives contexts, with values that reach nested work and not the outer context', async () => {
    const [key, other] = [new cqs.ContextKey('key'), new cqs.ContextKey('key')];
    const { signal } = new AbortController();
    const Inside = operation('Inside', (_, context) => [context.get(key), context.get(other), context.signal]);
    const Outer = operation('Outer', (_, { send }) => send(Inside));
    const deriving = {
      name: 'deriving',
      wrap: (next) => async (m, c) => [...(await next(m, c.withValue(key, 1).with({ signal }))), c.get(key)],
    };
    const result = await busOf([Outer, Inside], [only(({ name }) => name === 'Outer', deriving)]).send(Outer);
    expect(result).to.have.ordered.members([1, undefined, signal, undefined]);
  });

  it('may be an instance with private state, also under only', async () => {
    class Tagger {
      name = 'tagger';
      #tag = tag('private');
      wrap(next) {
        return this.#tag.wrap(next);
      }
    }
    const [Ping, Pong] = [operation('Ping', () => 1), operation('Pong', () => 2)];
    const bus = busOf(
      [Ping, Pong],
      [
        only(
          () => true,
          only(({ name }) => name === 'Ping', new Tagger()),
        ),
      ],
    );
    expect([await bus.send(Ping), await bus.send(Pong)]).to.eql(['private(1)', 2]);
    expect(bus.explain(Pong)).to.include('tagger: only(…)');
  });

  it('may provide a dependency from the context, which no singleton can hold', async () => {
    const tenancy = {
      name: 'tenancy',
      wrap: (next) => next,
      provides: [{ token: 'tenant', resolve: (c) => c.principal.tenant }],
    };
    class Who extends cqs.Query<string> {}
    @cqs.Handles(Who)
    class WhoHandler {
      constructor(@inject('tenant') readonly tenant) {}
      handle = () => this.tenant;
    }
    const bus = busOf([WhoHandler], [tenancy]).without('tenancy');
    expect(await bus.send(Who, {}, { principal: { id: 'u', tenant: 't' } })).to.equal('t');
    const own = container.createChildContainer().registerSingleton(WhoHandler);
    expect(problemsOf(() => busOf([WhoHandler], [tenancy], own))[0]).to.include("would keep 'tenant'");
  });

  it('hears reports, and its failure to do so is a warning', async () => {
    const Ping = operation('Ping', (_, context) => (context.report('lost'), 'done'));
    const deaf = { name: 'deaf', wrap: (next) => next, onReport: () => expect.fail('deaf') };
    const warnings = await warningsOf(async () => {
      expect([await busOf([Ping]).send(Ping), await busOf([Ping], [deaf]).send(Ping)]).to.eql(['done', 'done']);
    });
    expect(warnings.map(({ message }) => message)).to.eql([
      'Ping had a failure that no caller hears of.',
      'The decorator deaf failed while it heard of a failure.',
    ]);
    for (const { detail } of warnings) expect(detail).to.include('lost');
  });
});

describe('a decorator class', () => {
  @Decorates({ name: 'audit', outside: ['a'] })
  class Audit {
    constructor(
      @Inner() private readonly inner,
      @inject('log') private readonly log,
    ) {}
    async handle(message, context) {
      this.log.push(context.operation.name);
      return `audit(${await this.inner.handle(message, context)})`;
    }
  }
  const Ping = operation('Ping', () => 'ping');

  it('gets its inner handler and its dependencies', async () => {
    const log = [];
    const own = container.createChildContainer().registerInstance('log', log);
    expect(await busOf([Ping], [tag('a'), Audit], own).send(Ping)).to.equal('audit(a(ping))');
    expect(await busOf([Ping], [only(() => false, Audit)], own).send(Ping)).to.equal('ping');
    expect(log).to.eql(['Ping']);
  });

  it('as a singleton is one per chain', async () => {
    @singleton()
    @Decorates({ name: 'counting' })
    class Counting {
      calls = 0;
      constructor(@Inner() private readonly inner) {}
      handle(message, context) {
        return `${this.inner.handle(message, context)} ${++this.calls}`;
      }
    }
    const Pong = operation('Pong', () => 'pong');
    const { send } = busOf([Ping, Pong], [Counting]);
    expect([await send(Ping), await send(Pong), await send(Ping)]).to.eql(['ping 1', 'pong 1', 'ping 2']);
  });

  it('is composed by hand with new, or with decorate', async () => {
    const log = [];
    const audited = new Audit(new Ping.Handler(), log);
    expect(await audited.handle(new Ping(), testContext(Ping))).to.equal('audit(ping)');
    expect(await decorate(audited, [tag('a')], { message: Ping }).handle({})).to.equal('a(audit(ping))');
    expect(await decorate(new Ping.Handler(), [Audit], { provide: [['log', log]] }).handle({})).to.equal('audit(ping)');
    expect(log).to.eql(['Ping', 'Ping', 'Ping']);
  });
});

describe('decorate', () => {
  class Rename extends cqs.Command<unknown> {
    @Length(1, 5) name: string;
  }
  @cqs.Handles(Rename)
  class RenameHandler {
    constructor(private readonly failures = 0) {}
    handle(message, context) {
      if (context.attempt <= this.failures) throw new cqs.TransientError();
      return { message, context };
    }
  }

  it('validates and retries with no bus and no container', async () => {
    const handler = decorate(new RenameHandler(2), [retry({ delayMs: 0 }), validation()]);
    const { message, context } = await handler.handle({ name: 'a' }, { locale: 'de' });
    expect(message).to.be.instanceOf(Rename);
    expect(context).to.include({ attempt: 3, locale: 'de' });
    expect(await rejectionOf(handler.handle({ name: '' }))).to.be.instanceOf(cqs.InvalidInputError);
  });

  it('goes on with a context that it is given, and with the bus behind it', async () => {
    const inner = decorate(new RenameHandler(), [validation()]);
    const Ping = operation('Ping', () => 'ping');
    const Outer = operation('Outer', (_, context) => inner.handle({ name: 'a' }, context.with({ attempt: 2 })));
    const options = { principal: { id: 'u' }, correlationId: 'c', idempotencyKey: 'k' };
    const { context } = await busOf([Outer, Ping]).send(Outer, {}, options);
    expect(context).to.include({ ...options, attempt: 2 });
    expect([context.operation.name, await context.send(Ping)]).to.eql(['Rename', 'ping']);
  });

  it('verifies as a bus does, and does not see the root container', () => {
    container.registerInstance('rootOnly', 1);
    const needy = { name: 'needy', wrap: (next, op) => (op.inject('rootOnly'), next) };
    expect(problemsOf(() => decorate(new RenameHandler(), [needy])).join())
      .to.include('Add validation()')
      .and.include("'rootOnly' is needed");
    expect(() => decorate(RenameHandler, [])).to.throw('Give it an instance, not the class');
    expect(() => decorate({ handle() {} }, [])).to.throw('Pass { message: YourMessage }');
  });
});

describe('@Skip and only', () => {
  it('keep named decorators out, or all but authorization', async () => {
    const Some = operation('Some', () => 1, { marks: [AllowAnonymous(), Skip('a'), Skip('authorization')] });
    const All = operation('All', () => 2, { marks: [Authorize(), Skip()] });
    const bus = busOf([Some, All], [tag('a'), tag('b'), authorization()]);
    expect(await bus.send(Some)).to.equal('b(1)');
    expect(await bus.send(All, {}, { principal: { id: 'u' } })).to.equal(2);
    expect((await bus.trySend(All)).error.code).to.equal('unauthenticated');
  });

  it('cannot take authorization off an operation that is not open', () => {
    const Skips = operation('Skips', undefined, { marks: [Authorize(), Skip('authorization')] });
    const Plain = operation('Plain', undefined, { marks: [Authorize()] });
    expect(problemsOf(() => busOf([Skips, Plain], [only(() => false, authorization())]))).to.eql([
      "@Skip('authorization') cannot take authorization off Skips (SkipsHandler). Mark it @AllowAnonymous() if anyone may run it.",
      'only(…) cannot take authorization off Plain (PlainHandler). Mark it @AllowAnonymous() if anyone may run it.',
    ]);
  });

  it('leave input an instance where validation is skipped', async () => {
    const Loose = operation('Loose', (message) => message, { marks: [Skip('validation')] });
    expect(await busOf([Loose], [validation()]).send(Loose, { any: 1 }))
      .to.be.instanceOf(Loose)
      .and.include({ any: 1 });
  });
});

describe('a decorator that does not pass the context on', () => {
  it('is told so, and the handler does not run', async () => {
    let entries = 0;
    const Ping = operation('Ping', () => entries++);
    for (const spoil of [() => undefined, (context) => ({ ...context })]) {
      const spoiler = { name: 'spoiler', wrap: (next) => (message, context) => next(message, spoil(context)) };
      const { error } = await busOf([Ping], [cqs.exceptionHandling(), spoiler, cqs.retry()]).trySend(Ping);
      expect(error.message).to.include('A decorator of Ping (PingHandler) did not pass the context on. Call next(');
    }
    expect(entries).to.equal(0);
  });
});
