import { AsyncLocalStorage } from 'node:async_hooks';
import { Body, Controller, Get, Inject, NotFoundException, Param, Post, Scope } from '@nestjs/common';
import { LazyModuleLoader, ModulesContainer, REQUEST } from '@nestjs/core';
import * as nest from '@nestjs/cqrs';
import { CommandBus, CommandHandler, CqrsModule, EventBus, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { expect } from 'chai';
import { IsInt, MinLength } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Named, PipelineBus, PipelineModule } from 'cqs-pipeline/nest';
import { map } from 'rxjs';
import { gate, operation, rejectionOf } from '../../support/buses';
import { authenticate, bootstrapProblems, closeAppsAfterEach, moduleOf, onEachPlatform } from './apps';
import { signIn, standalone } from './apps';

/** A command of @nestjs/cqrs with its handler, as `operation` makes one of ours. */
function command(name, execute: any = () => name, marks: any[] = [], options?) {
  const Message = { [name]: class {} }[name] as any;
  const Handler = { [`${name}Handler`]: class {} }[`${name}Handler`] as any;
  Handler.prototype.execute = execute;
  return Object.assign(Message, { Handler: Reflect.decorate([CommandHandler(Message, options), ...marks], Handler) });
}

const importsWith = (options) => [
  CqrsModule.forRoot(),
  PipelineModule.forRoot({ cqrs: true, authenticate, ...options }),
];

onEachPlatform('Handlers of @nestjs/cqrs', (start) => {
  it('get the decorators, and heed marks on the handler, on execute and on the message', async () => {
    const [cats, log] = [new Map(), [] as string[]];
    class FindCat extends nest.Query<object> {
      constructor(readonly name: string) {
        super();
      }
    }
    @cqs.Authorize('cats:write')
    class AddCat {
      @MinLength(2) readonly name: string;
      constructor(
        name: string,
        readonly extras: { age: number },
      ) {
        this.name = name.trim();
      }
    }
    @CommandHandler(AddCat)
    @cqs.Invalidates(FindCat)
    class AddCatHandler {
      async execute({ name, extras }: AddCat) {
        if (log.push(`add ${name}`) === 2) throw new cqs.TransientError();
        cats.set(name, extras);
      }
    }
    @QueryHandler(FindCat)
    @cqs.AllowAnonymous()
    class FindCatHandler {
      @cqs.Cached({ ttlMs: 60_000 })
      async execute({ name }: FindCat) {
        log.push(`find ${name}`);
        if (!cats.has(name)) throw new NotFoundException('No cat.');
        return cats.get(name);
      }
    }
    @Controller()
    class Cats {
      constructor(
        private commands: CommandBus,
        private queries: QueryBus,
      ) {}
      @Post() add(@Body() { name, age }: any) {
        return this.commands.execute(new AddCat(name, { age }));
      }
      @Get(':name') find(@Param('name') name: string) {
        return this.queries.execute(new FindCat(name));
      }
    }
    const { exceptionHandling, authorization, validation, caching, retry } = cqs;
    const decorators = [exceptionHandling(), authorization(), validation(), caching(), retry({ delayMs: 0 })];
    const providers = [signIn, AddCatHandler, FindCatHandler];
    const { get, post } = await start({ imports: importsWith({ decorators }), providers, controllers: [Cats] });
    const add = async (name, age, user?) => (await post('/', { name, age }, user ? { user } : {})).status;

    expect([await add('tom', 1), await add('tom', 1, 'bob'), await add('t', 1, 'ann cats:write')]).to.eql([
      401, 403, 400,
    ]);
    expect((await get('/tom')).body).to.deep.equal({ message: 'No cat.', error: 'Not Found', statusCode: 404 });
    for (const age of [1, 2]) {
      expect(await add('tom', age, 'ann cats:write')).to.equal(201);
      for (let time = 0; time < 2; time++) expect((await get('/tom')).body).to.deep.equal({ age });
    }
    expect(log).to.deep.equal(['find tom', 'add tom', 'add tom', 'find tom', 'add tom', 'find tom']);
  });

  it('are denied by default, and "unmarked" decides for them alone', async () => {
    const [Old, Guarded] = [command('Old'), command('Guarded', undefined, [cqs.Authorize('admin')])];
    @Controller()
    class Run {
      constructor(private commands: CommandBus) {}
      @Get(':name') run(@Param('name') name: string) {
        return this.commands.execute(new { Old, Guarded }[name]());
      }
    }
    const appWith = (cqrs, ...more) =>
      start({
        imports: importsWith({ cqrs, decorators: [cqs.authorization()] }),
        providers: [signIn, Old.Handler, Guarded.Handler, ...more],
        controllers: [Run],
      });
    const statusesWith = async (unmarked) => {
      const { get } = await appWith({ unmarked });
      const answers = [get('/Old'), get('/Old', { user: 'ann' }), get('/Guarded', { user: 'ann' })];
      return (await Promise.all(answers)).map(({ status }) => status);
    };
    expect((await rejectionOf(appWith(true))).message).to.include('Old (OldHandler) has no authorization decision');
    expect(await statusesWith('anyone')).to.deep.equal([200, 200, 403]);
    expect(await statusesWith('signedIn')).to.deep.equal([401, 200, 403]);
    const ours = await rejectionOf(appWith({ unmarked: 'anyone' }, operation('New').Handler));
    expect(ours.message).to.include('New (NewHandler) has no authorization decision');
  });

  it('run a saga as the caller, outside the call and the transaction that published its event', async () => {
    const [storage, seen] = [new AsyncLocalStorage<string>(), [gate(), gate()]];
    class Happened {
      constructor(readonly index: number) {}
    }
    class React extends cqs.Command {
      constructor(readonly index: number) {
        super();
      }
    }
    @cqs.Handles(React)
    class ReactHandler {
      handle({ index }, { principal, transaction, idempotencyKey }) {
        seen[index].open([principal.id, transaction.parent, idempotencyKey, storage.getStore()]);
      }
    }
    class Sagas {
      @nest.Saga() react = (events) => events.pipe(map(({ index }) => new React(index)));
    }
    const Cause = command('Cause', async () => void events.publishAll([new Happened(0)]));
    @Controller()
    class Run {
      constructor(private commands: CommandBus) {}
      @Get() async run() {
        await storage.run('app', () => this.commands.execute(new Cause()));
        storage.run('app', () => events.publish(new Happened(1)));
      }
    }
    const runner = { run: (work) => storage.run(`${storage.getStore()} transaction`, work, {}) };
    const { app, get } = await start({
      imports: importsWith({ decorators: [cqs.transaction(runner)] }),
      providers: [signIn, Cause.Handler, ReactHandler, Sagas],
      controllers: [Run],
    });
    const events = app.get(EventBus);
    await get('/', { user: 'ann', 'idempotency-key': 'k' });
    for (const { opened } of seen) expect(await opened).to.deep.equal(['ann', undefined, undefined, 'app transaction']);
    storage.disable();
  });
});

describe('Handlers of @nestjs/cqrs', () => {
  closeAppsAfterEach();
  const appOf = (providers, options = {}) => standalone({ imports: importsWith(options), providers });

  it('get the very command, once published, with its AsyncContext', async () => {
    class Scoped {}
    class Sub extends Scoped {}
    @CommandHandler(Scoped, { scope: Scope.REQUEST })
    class ScopedHandler {
      constructor(@Inject(REQUEST) private context: unknown) {}
      async execute(message) {
        return [message, this.context];
      }
    }
    const app = await appOf([ScopedHandler], { decorators: [cqs.validation()] });
    const [commands, published, message, context] = [
      app.get(CommandBus),
      [] as any[],
      new Sub(),
      new nest.AsyncContext(),
    ];
    commands.subscribe((one) => published.push(one));
    expect(await commands.execute(message, context)).to.have.ordered.members([message, context]);
    expect(published).to.have.ordered.members([message]);
    expect(app.get(PipelineBus).explain()).to.include('ScopedHandler (scoped)');
  });

  it('nest what they execute, and catch an HttpException as it was thrown', async () => {
    const log: string[] = [];
    const spy = {
      name: 'spy',
      wrap: (next) => (message, context) => (log.push(`${context.principal?.id}`), next(message, context)),
    };
    const Missing = command('Missing', () => Promise.reject(new NotFoundException()));
    const Outer = command('Outer', () => rejectionOf(app.get(CommandBus).execute(new Missing())));
    const app = await appOf([Missing.Handler, Outer.Handler], { decorators: [cqs.exceptionHandling(), spy] });
    const caught = await app.get(cqs.Sender).send(new Outer(), { principal: { id: 'ann' } });
    expect(caught).to.be.instanceOf(NotFoundException);
    expect(log).to.deep.equal(['ann', 'ann']);
  });

  it('can have a stable name and a contract, and show execute in the trail', async () => {
    class Size {
      @IsInt() size: number;
    }
    const Wrong = command('Wrong', () => ({ size: 'big' }), [cqs.Returns(Size)]);
    Named('cats.wrong')(Wrong);
    let trail;
    const decorators = [
      cqs.exceptionHandling({ onError: (_error, _context, frames) => (trail = frames) }),
      cqs.validation(),
    ];
    const app = await appOf([Wrong.Handler], { decorators });
    expect(await app.get(cqs.Sender).trySend('cats.wrong', {})).to.nested.include({ 'error.status': 500 });
    expect(JSON.stringify(trail)).to.include('execute').and.include('WrongHandler');
    expect(app.get(PipelineBus).without('validation').operations).to.have.length(1);
  });

  it('keep the error for an unknown command, and never run with no chain', async () => {
    const Late = command('Late');
    const app = await appOf([]);
    const commands = app.get(CommandBus);
    expect(() => commands.execute(new Late())).to.throw(nest.CommandHandlerNotFoundException);
    await app.get(LazyModuleLoader).load(() => moduleOf({ providers: [Late.Handler] }, 'Lazy'), { logger: false });
    commands.register(
      [...app.get(ModulesContainer).values()].flatMap(({ providers }) => providers.get(Late.Handler) ?? []),
    );
    expect((await rejectionOf(commands.execute(new Late()))).message).to.include('Late has no handler');
  });

  it('cannot be sent to before CqrsModule has registered them', async () => {
    const Early = command('Early');
    const hasty = {
      provide: 'hasty',
      inject: [cqs.Sender],
      useFactory: (sender) => ({ onModuleInit: () => sender.send(Early) }),
    };
    expect((await rejectionOf(appOf([Early.Handler, hasty]))).message).to.include('has not registered EarlyHandler');
  });

  it('are not left with marks or contracts that do nothing', async () => {
    const Guarded = command('Guarded', undefined, [cqs.Authorize('admin')]);
    const providers = [Guarded.Handler];
    expect(await bootstrapProblems({ imports: importsWith({ cqrs: false }), providers })).to.deep.equal([
      '@Authorize on GuardedHandler does nothing, as PipelineModule lacks the option "cqrs". Give it cqrs: true.',
    ]);
    const [problem] = await bootstrapProblems({ imports: [PipelineModule.forRoot({ cqrs: true })] });
    expect(problem).to.include('no module imports CqrsModule');

    @CommandHandler(class Count {})
    class CountHandler {
      @cqs.Returns(IsInt()) async execute() {}
    }
    const imports = importsWith({ decorators: [cqs.validation()] });
    expect((await bootstrapProblems({ imports, providers: [CountHandler] })).join()).to.include('CountHandler.execute');
  });
});
