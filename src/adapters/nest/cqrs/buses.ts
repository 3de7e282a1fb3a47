import { ConfigurationError } from '../../../errors';
import type { Dependency } from '../../../injection';
import type { Next, Operation, Sender } from '../../../pipeline';
import type { Class } from '../../../reflection';
import type { Ambient } from '../ambient';
import type { Step } from '../inner';
import type { CqrsOptions } from '../options';
import { classOf, isSingleton, type Provider, type Providers } from '../providers';
import { noHandlerOf } from '../sender';
import { detachEvents, notingOutside, type EventBus } from './events';
import { isCqrsHandler, messageOf, operationsOf, type Kind } from './operations';

type Execute = (message: object, asyncContext?: unknown) => Promise<unknown>;

/** A `CommandBus` or a `QueryBus`. `bind` puts in `handlers` what fetches a handler and runs it. */
interface MessageBus {
  readonly handlers: Map<string, Execute>;
  bind(handler: Provider, id: string): void;
  execute: Execute;
}

/**
 * Puts the chains between the buses of @nestjs/cqrs and their handlers. Those buses still find, scope and run each
 * handler, and tell their subscribers, as they always did.
 */
export class CqrsBuses {
  readonly operations: readonly Operation[];
  readonly handlerClasses: readonly Class[];
  private readonly handlers: ReadonlyMap<Class, Provider>;
  private readonly bound = new Map<Class, Execute>();
  private readonly asyncContexts = new WeakMap<object, unknown>();

  constructor(
    private readonly providers: Providers,
    options: CqrsOptions,
  ) {
    this.handlers = providers.thatAre(isCqrsHandler);
    this.handlerClasses = [...this.handlers.keys()];
    this.operations = this.handlerClasses.flatMap((Handler) => operationsOf(Handler, options));
  }

  get problems(): string[] {
    const buses = [...this.named<MessageBus>('CommandBus'), ...this.named<MessageBus>('QueryBus')];
    if (buses.length === 0) {
      return ['PipelineModule has the option "cqrs", but no module imports CqrsModule. Import it, or drop the option.'];
    }
    const isKnown = buses.every(({ handlers, bind }) => handlers instanceof Map && typeof bind === 'function');
    return isKnown ? [] : ['The option "cqrs" of PipelineModule needs @nestjs/cqrs 11 or 12.'];
  }

  /** What stands for the handler in an operation of @nestjs/cqrs, and undefined in any other. */
  handlerOf(operation: Operation): Dependency | undefined {
    const { messageClass, handlerClass } = operation;
    if (!this.operations.some((own) => own.messageClass === messageClass)) return undefined;
    const step: Step = {
      handle: (message) => {
        const execute = this.bound.get(messageClass!);
        if (execute) return execute(message as object, this.asyncContexts.get(message as object));
        throw new ConfigurationError(
          `CqrsModule has not registered ${handlerClass.name}. It does so in onApplicationBootstrap: send no sooner.`,
        );
      },
    };
    const provider = this.handlers.get(handlerClass);
    const lifetime = provider && isSingleton(provider) ? 'singleton' : 'scoped';
    return { name: handlerClass.name, lifetime, needs: [], make: () => step };
  }

  aroundCall(chain: Next): Next {
    return notingOutside(chain);
  }

  /** To be called before `CqrsModule` registers its handlers. `all` are the operations of the whole bus. */
  connect(sender: Sender, ambient: Ambient, all: readonly Operation[]): void {
    for (const [name, kind] of [['CommandBus', 'command'] as const, ['QueryBus', 'query'] as const]) {
      const known = new Set(all.filter((one) => one.kind === kind).map(({ messageClass }) => messageClass));
      for (const bus of this.named<MessageBus>(name)) this.reroute(bus, kind, known, sender);
    }
    for (const bus of this.named<EventBus>('EventBus')) detachEvents(bus, ambient);
  }

  private reroute(bus: MessageBus, kind: Kind, known: ReadonlySet<unknown>, sender: Sender): void {
    const send = sender.send as (Message: unknown, message: object) => Promise<unknown>;
    const { bind, execute } = bus;
    bus.bind = (handler, id) => {
      bind.call(bus, handler, id);
      const Message = messageOf(classOf(handler), kind);
      if (Message) this.bound.set(Message, bus.handlers.get(id)!);
      bus.handlers.set(id, async (message, asyncContext) => {
        // A handler that came after bootstrap has no chain, and must not run without one.
        if (!known.has(Message)) throw new ConfigurationError(noHandlerOf(message.constructor as Class));
        if (asyncContext) this.asyncContexts.set(message, asyncContext);
        return send(Message, message);
      });
    };

    // Callers need not change on the day that a handler becomes a `@Handles` class.
    const moved = new Set(known);
    for (const { messageClass } of this.operations) moved.delete(messageClass);
    bus.execute = (message, asyncContext) =>
      moved.has(message?.constructor) ? send(message.constructor, message) : execute.call(bus, message, asyncContext);
  }

  /** By name, so that an app without @nestjs/cqrs need not install it. */
  private named<T>(name: string): T[] {
    const own = this.providers.modules.filter(({ metatype }) => metatype.name === 'CqrsModule');
    const providers = own.flatMap(({ providers }) => [...providers.values()]);
    return providers.filter((provider) => provider.name === name).map(({ instance }) => instance as T);
  }
}
