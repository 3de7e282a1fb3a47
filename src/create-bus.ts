import { container as rootContainer, type DependencyContainer } from 'tsyringe';
import {
  assemble,
  explainRoute,
  readHandlers,
  unlistedHandlers,
  type Bus,
  type BusCore,
  type HandlerClass,
  type Route,
  type TestHooks,
} from './bus';
import { ConfigurationError } from './errors';
import { kindOf } from './messages';
import { aBoolean, optionProblems, type OptionCheck } from './options';
import type { DecoratorClass, HandlerDecorator, Operation, SendOptions } from './pipeline';
import type { Class } from './reflection';
import { Services, readServices, withHandlerContracts, type ServiceClass, type ServiceEntry } from './services';

/** Everything that a bus is made of. */
export interface BusOptions {
  /** Classes marked `@Handles`. */
  readonly handlers?: readonly HandlerClass[];
  /** Classes whose every method gets the decorators, each as it is or through `service`. */
  readonly services?: readonly (ServiceClass | ServiceEntry)[];
  /** Stages decide their order; the list only orders those within one stage, first outermost. */
  readonly decorators?: readonly (HandlerDecorator | DecoratorClass)[];
  /** Default: tsyringe's root container. Registrations are read once, so make them first. */
  readonly container?: DependencyContainer;
  /** Makes each `@Handles` class that is loaded but not listed a start-up error. For an app with one bus. Default: false. */
  readonly requireAllHandlers?: boolean;
}

const aList: OptionCheck = ['an array', Array.isArray];
const aContainer: OptionCheck = [
  'a tsyringe container',
  (value) => typeof (value as DependencyContainer | null)?.createChildContainer === 'function',
];

/**
 * Verifies handlers, services, decorators and dependencies, and composes each chain once. It builds none of them.
 * Throws one `ConfigurationError` that lists every problem.
 */
export function createBus(options: BusOptions): Bus {
  return buildBus(options, []);
}

/** Lets an adapter run a bus within a framework that has handlers and a container of its own. */
export interface Embedding {
  /** All operations of the bus, given those of its listed handlers and services. */
  operationsFor(listed: readonly Operation[], problems: string[]): Operation[];
  extend(core: BusCore): Services;
}

const STANDALONE: Embedding = { operationsFor: (listed) => [...listed], extend: (core) => new Services(core) };

export function buildBus(
  options: BusOptions,
  removed: readonly string[],
  testHooks?: TestHooks,
  embedding = STANDALONE,
  family = {},
): Bus {
  const problems = optionProblems('createBus', options, {
    handlers: aList,
    services: aList,
    decorators: aList,
    container: aContainer,
    requireAllHandlers: aBoolean,
  });
  if (problems.length > 0) throw new ConfigurationError(problems);

  // Copied, so that `without` is not misled by later changes to the caller's lists.
  const kept = {
    handlers: [...(options.handlers ?? [])],
    services: [...(options.services ?? [])],
    decorators: [...(options.decorators ?? [])],
    container: options.container ?? rootContainer,
  };
  if (options.requireAllHandlers) problems.push(...unlistedHandlers(kept.handlers, '"handlers"'));
  const listed = [
    ...readHandlers(kept.handlers, problems).map(withHandlerContracts),
    ...readServices(kept.services, problems),
  ];
  const operations = Object.freeze(embedding.operationsFor(listed, problems));
  const parts = { ...kept, operations, extend: embedding.extend, removed, testHooks, family, problems };
  const { dispatcher, routes, extension: services } = assemble(parts);

  function routesOf(Class: object): readonly Route[] {
    const ofService = routes.filter(({ operation }) => operation.kind === 'method' && operation.handlerClass === Class);
    if (ofService.length > 0) return ofService;
    return kindOf(Class) === 'event' ? dispatcher.listenersOf(Class) : [dispatcher.routeOf(Class)];
  }

  return Object.freeze({
    ...dispatcher.senderFor(undefined),
    operations,
    check: ((target: unknown, input?: unknown, sendOptions?: SendOptions) =>
      dispatcher.trySend(undefined, target, input, sendOptions, 'check')) as Bus['check'],
    resolve: ((Service: Class, callOptions?: SendOptions) => services.resolve(Service, callOptions)) as Bus['resolve'],
    without: (...names) => buildBus(kept, [...removed, ...names], testHooks, embedding, family),
    explain: (Class) => (Class ? routesOf(Class) : routes).map((route) => explainRoute(route, removed)).join('\n\n'),
  } satisfies Bus);
}
