import type { LazySignal } from '../async';
import { ConfigurationError, PipelineError, type Outcome } from '../errors';
import { DomainEvent } from '../messages';
import { warn } from '../options';
import {
  Call,
  Context,
  Refused,
  type Entry,
  type HandlerDecorator,
  type Host,
  type Next,
  type Operation,
  type Relay,
  type SendOptions,
  type Sender,
} from '../pipeline';
import { classAndBasesOf, type Class } from '../reflection';
import { HeldEvents, heldEventsKey } from './held-events';
import { runNested } from './nesting';
import type { Route } from './route';
import type { HeldPublication } from './stranded-events';
import { classOfTarget, isClassOrName, unknownOperation } from './unknown-operation';

/** Lets a harness see what no decorator can. */
export interface Observer {
  sent(from: Context, target: unknown, input: unknown): void;
  delivered(event: object): void;
}

/** Finds the route of a message and runs it, from the app or from inside another call. */
export class Dispatcher implements Host {
  readonly operations: Operation[] = [];
  // Names have a map of their own: data that poses as an instance must not find a route through its `constructor` key.
  private readonly byName = new Map<string, Route>();
  private readonly byClass = new Map<unknown, Route>();
  private readonly listeners = new Map<unknown, Route[]>();
  private readonly byOperation = new Map<Operation, Route>();
  /** The listeners that the bus does not call itself. */
  private readonly relayed = new Set<Operation>();
  private readonly relay: Relay | undefined;

  constructor(
    private readonly decorators: readonly HandlerDecorator[],
    private readonly holdsEvents: boolean,
    private readonly observer?: Observer,
  ) {
    this.relay = decorators.find(({ relay }) => relay)?.relay;
  }

  add(route: Route): void {
    const { kind, messageClass, stableName } = route.operation;
    const entry = this.delivering(route);
    this.operations.push(route.operation);
    this.byOperation.set(route.operation, entry);
    if (kind === 'event') {
      if (this.relay?.carries(route.operation)) this.relayed.add(route.operation);
      this.listeners.set(messageClass, [...(this.listeners.get(messageClass) ?? []), entry]);
      return;
    }
    this.byClass.set(messageClass, entry);
    if (stableName !== undefined) this.byName.set(stableName, entry);
  }

  /** The route as it is run: with the delivery of the events that it publishes. */
  delivering(route: Route): Route {
    return this.holdsEvents ? { ...route, chain: this.withEventDelivery(route) } : route;
  }

  /** Sends from within a call, or from the app if there is none. */
  senderFor(from: Context | undefined): Sender {
    return {
      send: (target: unknown, input?: unknown, options?: SendOptions) => this.send(from, target, input, options),
      trySend: (target: unknown, input?: unknown, options?: SendOptions) => this.trySend(from, target, input, options),
      publish: (event, options) => this.publish(from, event, options),
    } as Sender;
  }

  send(from: Context | undefined, target: unknown, input: unknown, options: SendOptions | undefined): Promise<unknown> {
    try {
      return Promise.resolve(this.start(from, target, input, options, 'send'));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** It does not go through `send`, as a rejected promise would double the cost of a refusal. */
  trySend(
    from: Context | undefined,
    target: unknown,
    input: unknown,
    options: SendOptions | undefined,
    entry: Entry = 'trySend',
  ): Promise<Outcome<unknown>> {
    const failed = (error: unknown): Outcome<unknown> | Promise<never> => {
      const { signal } = ((isClassOrName(target) ? options : input) ?? {}) as SendOptions;
      const isAbort = error === signal?.reason || error === from?.givenSignal?.reason;
      return isAbort || !(error instanceof PipelineError) ? Promise.reject(error) : { ok: false, error };
    };
    try {
      const result = this.start(from, target, input, options, entry);
      if (result instanceof Refused) return Promise.resolve({ ok: false, error: result.error });
      return Promise.resolve(result).then(succeeded, failed);
    } catch (error) {
      return Promise.resolve(failed(error));
    }
  }

  private start(
    from: Context | undefined,
    target: unknown,
    input: unknown,
    options: SendOptions | undefined,
    entry: Entry,
  ): unknown {
    if (!isClassOrName(target)) {
      options = input as SendOptions | undefined;
      input = target;
    }
    if (from !== undefined && entry !== 'check') this.observer?.sent(from, target, input);
    const chosen = from === undefined ? options?.edge?.operation : undefined;
    const route = (chosen && this.byOperation.get(chosen)) ?? this.routeOf(target, from !== undefined);
    return this.run(route, from, input, options, entry);
  }

  async publish(from: Context | undefined, event: unknown, options: SendOptions | undefined): Promise<void> {
    if (!(event instanceof DomainEvent)) {
      throw new ConfigurationError(
        'publish takes an instance of a DomainEvent: publish(new Saved()). Use send for a command or query.',
      );
    }
    options?.signal?.throwIfAborted();
    const publication: HeldPublication = { event, from: from!, options, isDropped: false, handOver: undefined };
    if (this.relayed.size > 0) {
      const listeners = this.listenersOf(event.constructor).flatMap(({ operation }) =>
        this.relayed.has(operation) ? operation : [],
      );
      if (listeners.length > 0) publication.handOver = this.relay!.accept(publication, listeners);
    }
    const held = from?.get(heldEventsKey);
    if (held) return held.add([publication]);
    if (publication.handOver) await publication.handOver();
    await this.deliver(event, () => from, options);
  }

  report(error: unknown, context: Context): void {
    const hearing = this.decorators.filter((decorator) => decorator.onReport);
    if (hearing.length === 0) warn(`${context.operation.name} had a failure that no caller hears of.`, error);
    for (const decorator of hearing) {
      try {
        decorator.onReport!(error, context);
      } catch (failure) {
        warn(
          `The decorator ${decorator.name} failed while it heard of a failure.`,
          new AggregateError([failure, error]),
        );
      }
    }
  }

  /** Stays synchronous if the chain does. */
  run(
    { operation, chain, hasPlainEntrance }: Route,
    from: Context | undefined,
    message: unknown,
    options: SendOptions | undefined,
    entry?: Entry,
  ): unknown {
    if (from !== undefined) return runNested(from, operation, chain, message, options, entry);
    const call = new Call(this, operation, undefined, options, entry);
    if (call.refusesBy !== 'throw' && hasPlainEntrance) call.refusesBy = 'return';
    const context = new Context(call, options);
    if (context.aborted) throw context.signal.reason;
    return call.edge?.around ? call.edge.around(chain, message, context) : chain(message, context);
  }

  routeOf(target: unknown, isNested = false): Route {
    const route = typeof target === 'string' ? this.byName.get(target) : this.byClass.get(classOfTarget(target));
    if (route === undefined) throw unknownOperation(target, isNested);
    return route;
  }

  /** Listeners of the event's own class come first, then those of its bases. One that handles several hears it once. */
  listenersOf(Event: object): Route[] {
    const routes = classAndBasesOf(Event).flatMap((Class) => this.listeners.get(Class) ?? []);
    const heard = new Set<Class>();
    return routes.filter(({ operation }) => !heard.has(operation.handlerClass) && heard.add(operation.handlerClass));
  }

  private withEventDelivery({ operation, chain }: Route): Next {
    const mayChange = operation.kind === 'command' || operation.kind === 'method';
    return (message, context) => {
      const outer = context.get(heldEventsKey);
      const held =
        outer && (outer.withinCommand || context.transaction)
          ? new HeldEvents(outer.add, true)
          : new HeldEvents((all) => this.deliverHeld(all, context.givenSignal), mayChange);
      return held.guard(chain, message, context);
    };
  }

  async deliverHeld(
    publications: readonly HeldPublication[],
    signal: AbortSignal | LazySignal | undefined,
  ): Promise<void> {
    for (const { event, from, options, handOver } of publications) {
      if (handOver) await handOver().catch((error) => this.report(error, from));
      // The work has taken effect, so a caller who has left by now must not cost the listeners their event.
      const publisher = (): Context =>
        from.detach(signal?.aborted ? undefined : signal).withValue(heldEventsKey, undefined);
      await this.deliver(event, publisher, options);
    }
  }

  private async deliver(
    event: object,
    publisher: () => Context | undefined,
    options: SendOptions | undefined,
  ): Promise<void> {
    this.observer?.delivered(event);
    for (const route of this.listenersOf(event.constructor)) {
      if (this.relayed.has(route.operation)) continue;
      const from = publisher();
      let context = from;
      const chain: Next = (message, started) => route.chain(message, (context = started));
      try {
        await this.run({ ...route, chain }, from, event, options);
      } catch (error) {
        const isAbort =
          error !== undefined && (error === options?.signal?.reason || error === from?.givenSignal?.reason);
        if (!isAbort) this.report(error, context!);
        else if (!from) throw error;
      }
    }
  }
}

function succeeded(value: unknown): Outcome<unknown> {
  return { ok: true, value };
}
