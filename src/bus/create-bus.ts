import { container as rootContainer, type DependencyContainer } from 'tsyringe';
import { ConfigurationError } from '../errors';
import { optionProblems, type OptionCheck } from '../options';
import { kindOf, type SendOptions } from '../pipeline';
import type { Class } from '../reflection';
import { assemble, boundSender, type Instruments } from './assemble';
import type { Bus, BusOptions } from './bus';
import { explainRoute } from './explain';
import { readHandlers } from './handler-list';
import type { Route } from './route';
import { readServices } from './services/service-list';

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

export function buildBus(options: BusOptions, removed: readonly string[], instruments?: Instruments, family = {}): Bus {
  const problems = optionProblems('createBus', options, {
    handlers: aList,
    services: aList,
    decorators: aList,
    container: aContainer,
  });
  if (problems.length > 0) throw new ConfigurationError(problems);

  // Copied, so that `without` is not misled by later changes to the caller's lists.
  const kept = {
    handlers: [...(options.handlers ?? [])],
    services: [...(options.services ?? [])],
    decorators: [...(options.decorators ?? [])],
    container: options.container ?? rootContainer,
  };
  const operations = Object.freeze([
    ...readHandlers(kept.handlers, problems),
    ...readServices(kept.services, problems),
  ]);
  const { dispatcher, routes, services } = assemble({ ...kept, operations, removed, instruments, family, problems });

  function routesOf(Class: object): Route[] {
    const ofService = routes.filter(({ operation }) => operation.kind === 'method' && operation.handlerClass === Class);
    if (ofService.length > 0) return ofService;
    return kindOf(Class) === 'event' ? dispatcher.listenersOf(Class) : [dispatcher.routeOf(Class)];
  }

  return Object.freeze({
    ...boundSender(dispatcher, undefined),
    operations,
    check: ((target: unknown, input?: unknown, sendOptions?: SendOptions) =>
      dispatcher.trySend(undefined, target, input, sendOptions, true)) as Bus['check'],
    resolve: ((Service: Class, callOptions?: SendOptions) => services.resolve(Service, callOptions)) as Bus['resolve'],
    without: (...names) => buildBus(kept, [...removed, ...names], instruments, family),
    explain: (Class) => (Class ? routesOf(Class) : routes).map((route) => explainRoute(route, removed)).join('\n\n'),
  } satisfies Bus);
}
