import type { DependencyContainer } from 'tsyringe';
import { ConfigurationError } from '../errors';
import { systemClock, type Clock } from '../pipeline/clock';
import type { Context } from '../pipeline/context';
import type { ContextProvider, HandlerDecorator, Next } from '../pipeline/decorator';
import type { DecoratorClass } from '../pipeline/decorator-class';
import { readDecorators } from '../pipeline/decorator-list';
import type { Operation } from '../pipeline/operation';
import { orderLayers } from '../pipeline/order';
import { Sender, type SendOptions } from '../pipeline/sender';
import { Dispatcher, type Observer } from './dispatcher';
import { bareMarksOn, strayMarksIn, unenforcedIn } from './enforcement';
import { Injector } from './injection/injector';
import type { Token } from './injection/tsyringe-internals';
import { buildRoute, handlerEnding, type Route, type Workshop } from './route';

/** How a harness differs from an app. */
export interface Instruments {
  readonly clock: Clock;
  readonly observer: Observer;
  aroundHandler(handler: Next, operation: Operation): Next;
}

export interface Parts {
  readonly operations: readonly Operation[];
  readonly decorators: readonly (HandlerDecorator | DecoratorClass)[];
  readonly container: DependencyContainer;
  /** Names of decorators that are left out on purpose, so that their marks are no problem. */
  readonly removed: readonly string[];
  readonly instruments?: Instruments;
  /** Those that were found so far. */
  readonly problems: string[];
}

/** Verifies the parts and composes every chain, or throws one error with all problems. */
export function assemble(parts: Parts): { dispatcher: Dispatcher; routes: Route[] } {
  const { operations, container, removed, instruments, problems } = parts;
  const listed = readDecorators(parts.decorators, problems);
  const decorators = listed.filter(({ name }) => !removed.includes(name));
  problems.push(
    ...unknownNames(removed, listed),
    ...decorators.flatMap((decorator) => decorator.verify?.(operations) ?? []),
  );

  const holdsEvents = instruments !== undefined || operations.some(({ kind }) => kind === 'event');
  const dispatcher = new Dispatcher(decorators, holdsEvents, instruments?.observer);
  const injector = new Injector(container, [senderOf(dispatcher), ...listed.flatMap(({ provides }) => provides ?? [])]);
  const clock = instruments?.clock ?? systemClock;
  const workshop: Workshop = {
    decorators,
    slots: orderLayers(decorators, problems),
    injector,
    clock,
    holdsEvents,
    problems,
  };

  const routes = operations.map((operation) => {
    // A harness has only some of the app's decorators.
    if (!instruments) problems.push(...unenforcedIn(operation, listed));
    problems.push(...strayMarksIn(operation));
    const ending = handlerEnding(injector.inject(operation.handlerClass as Token, '"handlers"'), operation);
    return buildRoute(
      operation,
      { ...ending, run: instruments?.aroundHandler(ending.run, operation) ?? ending.run },
      workshop,
    );
  });
  for (const { Class } of injector.graph.nodes.values()) if (Class) problems.push(...bareMarksOn(Class));
  problems.push(...injector.takeProblems());

  if (problems.length > 0) throw new ConfigurationError(problems);
  for (const route of routes) dispatcher.add(route);
  return { dispatcher, routes };
}

/** Sends from within a call, or from the app if there is none. */
export function boundSender(dispatcher: Dispatcher, from: Context | undefined): Sender {
  return {
    send: (target: unknown, input?: unknown, options?: SendOptions) => dispatcher.send(from, target, input, options),
    trySend: (target: unknown, input?: unknown, options?: SendOptions) =>
      dispatcher.trySend(from, target, input, options),
    publish: (event, options) => dispatcher.publish(from, event, options),
  } as Sender;
}

function senderOf(dispatcher: Dispatcher): ContextProvider<Sender> {
  return { token: Sender, resolve: (context) => boundSender(dispatcher, context) };
}

function unknownNames(removed: readonly string[], listed: readonly HandlerDecorator[]): string[] {
  const names = listed.map(({ name }) => name);
  return removed
    .filter((name) => !names.includes(name))
    .map((name) => `without('${name}') names no registered decorator. The names are: ${names.join(', ') || 'none'}.`);
}
