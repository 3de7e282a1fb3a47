import { Controller, Get, Global, Inject, Injectable, Module, Scope } from '@nestjs/common';
import { ContextIdFactory, REQUEST } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { expect } from 'chai';
import { IsString, Validate, ValidatorConstraint } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Authorize, Command, Decorates, DomainEvent, Handles, Inner, Rules, Sender, Validates } from 'cqs-pipeline';
import { PipelineBus, PipelineModule } from 'cqs-pipeline/nest';
import { handlerOf, operation, rejectionOf } from '../../support/buses';
import { authenticate, bootstrapProblems, closeAppsAfterEach, controllerFor, moduleOf } from './apps';
import { onEachPlatform, signIn, standalone } from './apps';

onEachPlatform('PipelineModule', (start) => {
  it('takes each kind of class from the providers of any module, and builds none', async () => {
    const [built, seen] = [[] as string[], [] as string[]];
    @Injectable()
    class Part {
      isReady = false;
      constructor(@Inject('WORD') readonly word: string) {
        built.push(this.constructor.name);
      }
      onModuleInit() {
        this.isReady = true;
      }
      note() {
        return Boolean(seen.push(`${this.constructor.name} ${this.word} ${this.isReady}`));
      }
    }
    @ValidatorConstraint()
    class Constraint extends Part {
      validate = () => this.note();
    }
    class Save extends Command<string> {
      @Validate(Constraint) @IsString() name: string;
    }
    class Saved extends DomainEvent {}
    @Validates(Save)
    class Validator extends Part {
      validate = () => void this.note();
    }
    class Policy extends Part {
      allows = () => this.note();
    }
    class Rule extends Part {
      check = () => this.note();
    }
    @Decorates({ name: 'shout' })
    class Shout extends Part {
      constructor(
        @Inject('WORD') word: string,
        @Inner() private inner: cqs.Handler,
      ) {
        super(word);
      }
      async handle(message, context) {
        this.note();
        return `${await this.inner.handle(message, context)}!`;
      }
    }
    @Handles(Save)
    @Authorize(Policy)
    @Rules(Rule)
    class Handler extends Part {
      async handle({ name }, context) {
        this.note();
        await context.publish(new Saved());
        return name;
      }
    }
    @Handles(Saved)
    class Listener extends Part {
      handle = () => void this.note();
    }

    const word = { provide: 'WORD', useValue: 'hi' };
    const decorators = [cqs.authorization(), cqs.validation(), Shout];
    const { post } = await start({
      imports: [
        moduleOf({ providers: [word, Constraint, Validator, Policy] }, 'Checks'),
        moduleOf({ imports: [moduleOf({ providers: [word, Handler, Listener] }, 'Deep')] }, 'Feature'),
        PipelineModule.forRoot({ decorators, authenticate }),
      ],
      providers: [signIn, word, Rule, Shout],
      controllers: [controllerFor(Save)],
    });
    expect((await post('/Save', { name: 'ann' }, { user: 'ann' })).body).to.equal('ann!');
    const order = ['Constraint', 'Validator', 'Policy', 'Shout', 'Rule', 'Handler', 'Shout', 'Listener'];
    expect(seen).to.deep.equal(order.map((name) => `${name} hi true`));
    expect(built).to.have.members([...new Set(order)]);
  });

  describe('with request scope', () => {
    let count = 0;
    @Injectable({ scope: Scope.REQUEST })
    class Visit {
      readonly number = ++count;
      constructor(@Inject(REQUEST) readonly request: any) {}
    }
    @Injectable()
    class Policy {
      constructor(private visit: Visit) {}
      allows() {
        this.visit.request.policySaw = this.visit.number;
        return true;
      }
    }
    class Look extends cqs.Query<object> {}
    @Handles(Look)
    @Authorize(Policy)
    class LookHandler {
      constructor(private visit: Visit) {}
      handle() {
        const { number, request } = this.visit;
        return { number, user: request.user.id, policySaw: request.policySaw };
      }
    }
    @Controller()
    class Scoped {
      constructor(
        private sender: Sender,
        private visit: Visit,
      ) {}
      @Get('scoped') async look() {
        return [{ number: this.visit.number }, await this.sender.send(Look)];
      }
    }
    let controllers = 0;
    @Controller()
    class Single {
      constructor(private sender: Sender) {
        controllers++;
      }
      @Get('single') look() {
        return Promise.all([this.sender.send(Look), this.sender.send(Look)]);
      }
    }
    const app = () =>
      start({
        imports: [PipelineModule.forRoot({ decorators: [cqs.authorization()], authenticate })],
        providers: [signIn, Visit, Policy, LookHandler],
        controllers: [Scoped, Single],
      });
    beforeEach(() => (count = controllers = 0));

    it('builds a provider once for each request, and leaves the controller a singleton', async () => {
      const { get } = await app();
      for (const [index, user] of ['ann', 'bob'].entries()) {
        const expected = { number: index + 1, user, policySaw: index + 1 };
        expect((await get('/single', { user })).body).to.deep.equal([expected, expected]);
      }
      expect(controllers).to.equal(1);
    });

    it("shares a request-scoped controller's instances", async () => {
      const { body } = await (await app()).get('/scoped', { user: 'ann' });
      expect(body).to.deep.equal([{ number: 1 }, { number: 1, user: 'ann', policySaw: 1 }]);
    });
  });

  it('builds a durable provider once for each tenant', async () => {
    let count = 0;
    const Look = operation('Look');
    @Handles(Look)
    @Injectable({ scope: Scope.REQUEST, durable: true })
    class Durable {
      readonly number = ++count;
      constructor(@Inject(REQUEST) private payload: any) {}
      handle() {
        return `${this.payload.tenant} ${this.number}`;
      }
    }
    const trees = { a: ContextIdFactory.create(), b: ContextIdFactory.create() };
    ContextIdFactory.apply({
      attach: (id, { headers: { tenant } }: any) => ({
        resolve: ({ isTreeDurable }) => (isTreeDurable ? trees[tenant] : id),
        payload: { tenant },
      }),
    });
    try {
      const imports = [PipelineModule.forRoot()];
      const { post } = await start({ imports, providers: [Durable], controllers: [controllerFor(Look)] });
      const answers: string[] = [];
      for (const tenant of 'aba') answers.push((await post('/Look', {}, { tenant })).body);
      expect(answers).to.deep.equal(['a 1', 'b 2', 'a 1']);
    } finally {
      ContextIdFactory.apply(undefined as any);
    }
  });

  it('takes its options from a factory, whose own dependencies may send', async () => {
    const Who = operation('Who', (_, { principal }) => principal.id);
    const FindUser = operation('FindUser', () => ({ id: 'found' }));
    @Injectable()
    class Accounts {
      constructor(readonly sender: Sender) {}
    }
    const pipeline = PipelineModule.forRootAsync({
      imports: [moduleOf({ providers: [Accounts], exports: [Accounts] }, 'AccountsModule')],
      inject: [Accounts],
      useFactory: async ({ sender }) => ({ authenticate: () => sender.send(FindUser) }),
    });
    const providers = [Who.Handler, FindUser.Handler];
    const { post } = await start({ imports: [pipeline], providers, controllers: [controllerFor(Who)] });
    expect((await post('/Who')).body).to.equal('found');
  });

  it('lists every problem at bootstrap, in the terms of Nest', async () => {
    class Owner {
      allows = () => true;
    }
    @Decorates({ name: 'audit' })
    class Audit {
      constructor(@Inner() readonly inner: cqs.Handler) {}
      handle() {}
    }
    @Controller()
    class Admin {
      @Get() @Authorize('admin') wipe() {}
    }
    const [Open, Edit] = [operation('Open'), operation('Edit', undefined, { marks: [Authorize(Owner)] })];
    const error = await rejectionOf(
      start({
        imports: [PipelineModule.forRoot({ decorators: [cqs.authorization(), Audit] })],
        providers: [Open.Handler, Edit.Handler, handlerOf(Edit, () => {}, [Authorize()])],
        controllers: [Admin],
      }),
    );
    expect(error.problems).to.have.members([
      'Edit has two handlers, EditHandler and Listener. A command has one: remove the other, or make the message a DomainEvent.',
      '@Authorize on Admin.wipe does nothing, as Admin handles no message. Move the mark to a handler.',
      'Open (OpenHandler) has no authorization decision. Add @Authorize(…) or @AllowAnonymous().',
      'Audit is needed by a chain, as its decorator, but no module provides it. Add it to the "providers" of a module.',
      'Owner is needed by Edit (EditHandler), but no module provides it. Add it to the "providers" of a module.',
    ]);
  });
});

describe('PipelineModule', () => {
  closeAppsAfterEach();
  const Ping = operation('Ping', () => 'pong');

  it('heeds overrideProvider, for a handler and for what it needs, also before init', async () => {
    class Greet extends Command<string> {}
    @Handles(Greet)
    class GreetHandler {
      constructor(@Inject('WORD') private word: string) {}
      handle() {
        return this.word;
      }
    }
    const testing = () =>
      Test.createTestingModule({
        imports: [
          PipelineModule.forRoot({ decorators: [{ name: 'loud', wrap: (next) => (m, c) => `${next(m, c)}!` }] }),
        ],
        providers: [GreetHandler, { provide: 'WORD', useValue: 'hello' }],
      });
    const overrides = {
      'hi!': testing().overrideProvider('WORD').useValue('hi'),
      'value!': testing()
        .overrideProvider(GreetHandler)
        .useValue({ handle: () => 'value' }),
      'class!': testing()
        .overrideProvider(GreetHandler)
        .useClass(
          class {
            handle = () => 'class';
          },
        ),
      'factory!': testing()
        .overrideProvider(GreetHandler)
        .useFactory({ factory: () => ({ handle: () => 'factory' }) }),
    };
    for (const [expected, builder] of Object.entries(overrides)) {
      const module = await builder.compile();
      expect(await module.get(Sender).send(Greet)).to.equal(expected);
      await module.close();
    }
  });

  it('finds a handler under any token, and once however often it is provided', async () => {
    const [A, B] = [operation('A', () => 'a'), operation('B', () => 'b')];
    const app = await standalone({
      imports: [PipelineModule.forRoot(), moduleOf({ providers: [Ping.Handler] }, 'Other')],
      providers: [
        Ping.Handler,
        { provide: 'alias', useExisting: Ping.Handler },
        { provide: 'a', useClass: A.Handler },
        { provide: 'b', useFactory: () => new B.Handler() },
        { provide: 'nothing', useValue: null },
        { provide: 'bare', useValue: Object.create(null) },
      ],
    });
    const { send } = app.get(Sender);
    expect([await send(Ping), await send(A), await send(B)]).to.deep.equal(['pong', 'a', 'b']);
  });

  it('gives each call outside a request a scope, which its nested calls share', async () => {
    let count = 0;
    @Injectable({ scope: Scope.REQUEST })
    class Unit {
      readonly number = ++count;
    }
    class Outer extends Command<number[]> {}
    class Nested extends Command<number> {}
    @Handles(Outer)
    @Handles(Nested)
    class Both {
      constructor(private unit: Unit) {}
      async handle(message, { send }): Promise<any> {
        return message instanceof Outer ? [this.unit.number, await send(Nested)] : this.unit.number;
      }
    }
    const { send } = (await standalone({ imports: [PipelineModule.forRoot()], providers: [Unit, Both] })).get(Sender);
    expect([await send(Outer), await send(Outer)].flat()).to.deep.equal([1, 1, 2, 2]);
  });

  it('reads the input when it is sent, though a validator must be waited for', async () => {
    class Say extends Command<string> {
      @IsString() word: string;
    }
    @Validates(Say)
    @Injectable({ scope: Scope.TRANSIENT })
    class Slow {
      validate() {}
    }
    const imports = [PipelineModule.forRoot({ decorators: [cqs.validation()] })];
    const sender = (await standalone({ imports, providers: [Slow, handlerOf(Say, ({ word }) => word)] })).get(Sender);
    const input = { word: 'first' };
    const sent = sender.send(Say, input);
    input.word = 'second';
    expect(await sent).to.equal('first');
    expect(await sender.trySend(Say, { word: 1 })).to.nested.include({ ok: false, 'error.code': 'invalid_input' });
  });

  it('leaves the class of a property rule to class-validator, unless it has dependencies', async () => {
    @ValidatorConstraint()
    class IsShort {
      validate = (text) => text.length < 3;
    }
    @ValidatorConstraint()
    class IsFree {
      constructor(readonly names: unknown) {}
      validate = () => true;
    }
    const appWith = (Constraint) => {
      class Say extends Command {
        @Validate(Constraint) word: string;
      }
      const imports = [PipelineModule.forRoot({ decorators: [cqs.validation()] })];
      return { Say, metadata: { imports, providers: [handlerOf(Say, () => {})] } };
    };
    const { Say, metadata } = appWith(IsShort);
    const { trySend } = (await standalone(metadata)).get(Sender);
    expect([(await trySend(Say, { word: 'a' })).ok, (await trySend(Say, { word: 'abc' })).ok]).to.eql([true, false]);
    expect((await bootstrapProblems(appWith(IsFree).metadata))[0]).to.match(/^IsFree is needed by Say/);
  });

  it('keeps the chains of decorator classes apart, also under @Use, and wants the context passed on', async () => {
    const tagging = (name, passes = true) => {
      @Decorates({ name })
      class Tag {
        constructor(@Inner() private inner: cqs.Handler) {}
        async handle(message, context) {
          await null;
          return `${name}(${await this.inner.handle(message, passes ? context : { ...context })})`;
        }
      }
      return Tag;
    };
    const [Outer, Used, Careless] = [tagging('outer'), tagging('used'), tagging('careless', false)];
    const A = operation('A', () => 'a', { marks: [cqs.Use(Used)] });
    const B = operation('B', () => 'b', { marks: [cqs.Use(Careless)] });
    class Options {
      createPipelineOptions = () => ({ decorators: [Outer] });
    }
    const app = await standalone({
      imports: [PipelineModule.forRootAsync({ useClass: Options })],
      providers: [Outer, Used, Careless, A.Handler, B.Handler, Ping.Handler],
    });
    const { send } = app.get(Sender);
    expect(await Promise.all([send(A), send(Ping)])).to.deep.equal(['outer(used(a))', 'outer(pong)']);
    expect((await rejectionOf(send(B))).message).to.include('did not pass the context on');
  });

  it("can be used in another global module's onModuleInit, but not while providers are built", async () => {
    @Global()
    @Module({})
    class Early {
      answer;
      constructor(private sender: Sender) {}
      async onModuleInit() {
        this.answer = await this.sender.send(Ping);
      }
    }
    const app = await standalone({ imports: [Early, PipelineModule.forRoot()], providers: [Ping.Handler] });
    expect(app.get(Early).answer).to.equal('pong');

    const hasty = { provide: 'hasty', inject: [Sender], useFactory: (sender) => sender.send(Ping) };
    const [problem] = await bootstrapProblems({
      imports: [PipelineModule.forRoot()],
      providers: [Ping.Handler, hasty],
    });
    expect(problem).to.include('Use it in onModuleInit');
  });

  it('names a handler that no module provides, if asked to', async () => {
    class Billed extends DomainEvent {}
    const [Listed, Replaced, Forgotten] = ['Listed', 'Replaced', 'Forgotten'].map((name) => {
      const Listener = Object.defineProperty(
        class {
          handle() {}
        },
        'name',
        { value: `${name}OnBilled` },
      );
      Handles(Billed)(Listener);
      return Listener;
    });
    const problems = await bootstrapProblems({
      imports: [PipelineModule.forRoot({ requireAllHandlers: true })],
      providers: [Listed, { provide: Replaced, useValue: { handle() {} } }],
    });
    // Other tests have loaded handlers too.
    expect(problems.filter((problem) => problem.includes('OnBilled'))).to.eql([
      `${Forgotten.name} has @Handles, but is not listed in the "providers" of a module, so it never runs. List it, or remove it.`,
    ]);
  });

  it('provides the bus itself', async () => {
    const imports = [PipelineModule.forRoot({ decorators: [cqs.retry()] })];
    const bus = (await standalone({ imports, providers: [Ping.Handler] })).get(PipelineBus);
    expect(bus.operations.map(({ name }) => name)).to.deep.equal(['Ping']);
    expect(bus.explain()).to.include('retry').and.include('PingHandler (singleton)');
    expect(await bus.without('retry').send(Ping)).to.equal('pong');
  });

  it('refuses senseless options, and a second import', async () => {
    const senseless = PipelineModule.forRoot({ handlers: [], cqrs: { unmarked: true } } as any);
    const problems = await bootstrapProblems({ imports: [senseless] });
    expect(problems.map((problem) => problem.split('. ')[0])).to.deep.equal([
      'PipelineModule has no option "handlers"',
      'The "cqrs" of PipelineModule has unmarked: true',
    ]);
    const twice = [PipelineModule.forRoot(), moduleOf({ imports: [PipelineModule.forRoot()] }, 'Feature')];
    expect((await bootstrapProblems({ imports: twice }))[0]).to.include('imported more than once');
  });
});
