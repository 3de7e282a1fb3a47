import assert from 'node:assert/strict';
import { IsString } from 'class-validator';
import { Command, ContextKey, Decorates, Handles, Inner, InvalidInputError, Query, Skip, Use } from 'cqs-pipeline';
import { createBus, decorate, defineMark, hooks, only, validation } from 'cqs-pipeline';
import type { Context, ContextChanges, ContextProvider, DecorateOptions, DecoratedHandler } from 'cqs-pipeline';
import type { DecoratesOptions, DecoratorClass, Handler, HandlerDecorator, Hooks, Layer, Mark } from 'cqs-pipeline';
import type { MarkDecorator, Message, Next, PlacedMark, Provided, Stage, Wiring } from 'cqs-pipeline';
import { container, inject } from 'tsyringe';

class Greet extends Command<string> {
  @IsString() name!: string;
}

export async function writesADecorator(): Promise<void> {
  const log: unknown[] = [];
  const Audited: Mark<string, [value: string]> = defineMark<string>('Audited');
  const Quiet = defineMark('Quiet');
  const Tagged = defineMark('Tagged', (...tags: string[]) => tags.join(), { needsDecorator: false });
  const topic = new ContextKey<string>('topic');
  const provider: ContextProvider<string | undefined> = { token: 'topic', resolve: (context) => context?.get(topic) };
  const stages: Stage[] = ['rules', 'transaction', 'resilience', 'cache', 'policy'];
  stages.push('input', 'replay', 'access', 'errors', 'observe');
  const tracer = (stage: Stage): Layer => ({
    stage,
    wrap: (next) => (message, context) => (log.push(stage), next(message, context)),
  });

  const audit: HandlerDecorator = {
    name: 'audit',
    stage: 'app',
    inside: ['absent'],
    outside: [],
    enforces: [Audited, Quiet],
    layers: stages.map(tracer),
    provides: [provider],
    appliesTo: ({ kind }) => kind === 'command',
    requiredBy: () => undefined,
    verify: (operations) => (operations.length === 1 ? [] : ['Only one operation is expected.']),
    onReport: (error) => void log.push(error),
    wrap(next: Next, operation: Wiring): Next {
      const [{ value, place, level }] = operation.marks(Audited) as [PlacedMark<string>];
      assert.deepEqual([value, place, level, Audited.markName], ['billing', 'GreetHandler', 'class', 'Audited']);
      assert.deepEqual([operation.mark(Quiet), operation.mark(Tagged)], [true, 'a,b']);
      assert.ok(operation.hasDecorator('validation') && operation.family && operation.clock.now() > 0);
      operation.explain('writes the audit log');
      const auditor = operation.inject<string>('auditor');
      return async (message, context) => {
        const changes: ContextChanges = { principal: { id: auditor(context) }, attempt: 2 };
        const result = await next(message, context.with(changes).withValue(topic, value));
        context.report(context.deferRetry(new Error()) ? 'deferred' : 'reported');
        return result;
      };
    },
  };

  const billing: MarkDecorator = Audited('billing');
  @Handles(Greet)
  @billing
  @Quiet()
  @Tagged('a', 'b')
  class GreetHandler {
    constructor(@inject('topic') private readonly topic: string) {}

    handle({ name }: Greet, { principal, attempt }: Context): string {
      return [name, this.topic, principal?.id, attempt].join();
    }
  }
  const bus = createBus({
    container: container.createChildContainer().register('auditor', { useValue: 'eve' }),
    handlers: [GreetHandler],
    decorators: [audit, validation()],
  });
  assert.equal(await bus.send(Greet, { name: 'ann' }), 'ann,billing,eve,2');
  assert.deepEqual(log, [...stages.toReversed(), 'reported']);
  assert.match(bus.explain(), /writes the audit log/);
}

export async function bindsInPlaceOfValidation(): Promise<void> {
  const binder: HandlerDecorator = {
    name: 'binder',
    stage: 'input',
    binds: true,
    wrap:
      (next, { messageClass }) =>
      (input, context) => {
        if (typeof (input as Greet).name !== 'string') throw new InvalidInputError('A name is needed.');
        return next(Object.assign(new messageClass!(), input), context);
      },
  };
  @Handles(Greet)
  class GreetHandler {
    handle(greet: Greet): string {
      return String(greet instanceof Greet);
    }
  }
  const bus = createBus({ handlers: [GreetHandler], decorators: [binder] });
  assert.equal(await bus.send(Greet, { name: 'ann' }), 'true');
  assert.equal((await bus.trySend(Greet, {})).ok, false);
}

const shouting: DecoratesOptions = { name: 'shout', stage: 'app' };

@Decorates(shouting)
class Shout implements Handler {
  constructor(@Inner() private readonly inner: Handler) {}

  async handle(message: Message, context: Context): Promise<unknown> {
    return `${await this.inner.handle(message, context)}!`;
  }
}

export async function choosesDecorators(): Promise<void> {
  const log: string[] = [];
  const given: Hooks = {
    name: 'watch',
    onEntry: ({ method, args }) => log.push(`${String(method)}/${args.length}`),
    onSuccess: (_call, result) => log.push(String(result)),
    onError: () => log.push('error'),
    onExit: () => log.push('exit'),
  };
  class Loud extends Query<string> {}
  class Soft extends Query<string> {}
  class Order extends Command<string> {}
  @Handles(Loud)
  @Use(hooks(given))
  class LoudHandler {
    handle = (): string => 'loud';
  }
  @Handles(Soft)
  @Skip('shout')
  class SoftHandler {
    handle = (): string => 'soft';
  }
  @Handles(Order)
  class OrderHandler {
    handle = (): string => 'order';
  }
  const Decorator: DecoratorClass = Shout;
  const bus = createBus({
    handlers: [LoudHandler, SoftHandler, OrderHandler],
    decorators: [only(({ kind }) => kind === 'query', Decorator)],
  });
  assert.deepEqual([await bus.send(Loud), await bus.send(Soft), await bus.send(Order)], ['loud!', 'soft', 'order']);
  assert.deepEqual(log, ['handle/1', 'loud', 'exit']);
}

export async function decoratesWithoutABus(): Promise<void> {
  const provide: Provided = [['unused', 1]];
  const options: DecorateOptions<Greet> = { message: Greet, provide };
  const handler = { handle: ({ name }: Greet) => name };
  const greeter: DecoratedHandler<Greet> = decorate(handler, [validation(), Shout], options);
  assert.equal(await greeter.handle({ name: 'ann' }, { locale: 'de' }), 'ann!');
  await assert.rejects(greeter.handle({} as Greet), InvalidInputError);
}
