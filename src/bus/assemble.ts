import type { DependencyContainer } from 'tsyringe';
import { ConfigurationError } from '../errors';
import { Injector, type Token } from '../injection';
import {
  Contracts,
  Sender,
  isGuard,
  orderLayers,
  readDecorators,
  systemClock,
  type Clock,
  type DecoratorClass,
  type HandlerDecorator,
  type Next,
  type Operation,
} from '../pipeline';
import { abandonedMarksIn, warnOncePerMark, type AbandonedMark } from './abandoned-marks';
import { Attachments } from './attachments';
import { Dispatcher, type Observer } from './dispatcher';
import { bareMarksOn, strayMarksIn, unenforcedIn } from './enforcement';
import type { BusCore, Extension } from './extension';
import { handlerStep, type LastStep } from './last-step';
import { buildRoute, type Route } from './route';

/** How a harness differs from an app. */
export interface TestHooks {
  readonly clock: Clock;
  readonly observer: Observer;
  aroundHandler(handler: Next, operation: Operation): Next;
}

/** What a bus is assembled from. */
export interface Parts<E extends Extension> {
  readonly operations: readonly Operation[];
  readonly decorators: readonly (HandlerDecorator | DecoratorClass)[];
  readonly container: DependencyContainer;
  readonly extend: (core: BusCore) => E;
  /** Names of decorators that are left out on purpose, so that their marks are no problem. */
  readonly removed: readonly string[];
  readonly testHooks?: TestHooks;
  readonly family?: object;
  /** Those that were found so far. */
  readonly problems: string[];
}

/** A bus that has passed verification. */
export interface Assembly<E extends Extension> {
  readonly dispatcher: Dispatcher;
  readonly routes: readonly Route[];
  readonly extension: E;
}

/** Verifies the parts and composes every chain, or throws one error with all problems. */
export function assemble<E extends Extension>(parts: Parts<E>): Assembly<E> {
  const { operations, container, removed, testHooks, family = {}, problems } = parts;
  const listed = readDecorators(parts.decorators, problems);
  const attachments = new Attachments(operations, listed, problems);
  const known = [...listed, ...attachments.users.keys()];
  const isKept = ({ name }: HandlerDecorator): boolean => !removed.includes(name);
  problems.push(
    ...unknownNames(removed, known),
    ...known.filter(isKept).flatMap((one) => one.verify?.(attachments.users.get(one) ?? operations) ?? []),
  );

  const holdsEvents = testHooks !== undefined || operations.some(({ kind }) => kind === 'event');
  const dispatcher = new Dispatcher(listed.filter(isKept), holdsEvents, testHooks?.observer);
  const injector = new Injector(container, [
    { token: Sender, resolve: (context) => dispatcher.senderFor(context) },
    ...known.flatMap(({ provides }) => provides ?? []),
  ]);
  const extension = parts.extend({ operations, injector, dispatcher, container });
  const shared = { injector, extension, clock: testHooks?.clock ?? systemClock, family, holdsEvents, problems };
  const slots = orderLayers(listed.filter(isKept), problems);
  const areContractsWaived = known.some((one) => !isKept(one) && one.enforces?.includes(Contracts));

  function injectedHandler(operation: Operation): LastStep {
    const injection = injector.inject(operation.handlerClass as Token, '"handlers"');
    const step = handlerStep(injection, operation);
    return { ...step, run: extension.aroundHandler(step.run, injection.root) };
  }

  const abandoned: AbandonedMark[] = [];
  const routes = operations.map((operation) => {
    const attached = attachments.of(operation);
    // A harness has only some of the app's decorators.
    if (!testHooks) problems.push(...unenforcedIn(operation, [...listed, ...attached]));
    problems.push(...strayMarksIn(operation));
    const decorators = [...listed, ...attached].filter(isKept);
    const lastStepFor = (checksContracts: boolean): LastStep => {
      const contracts = checksContracts ? 'enforced' : areContractsWaived ? 'waived' : 'unenforced';
      const step = extension.lastStepOf(operation, contracts, problems) ?? injectedHandler(operation);
      return { ...step, run: testHooks?.aroundHandler(step.run, operation) ?? step.run };
    };
    const ordered = attached.length > 0 ? orderLayers(decorators, problems) : slots;
    const route = buildRoute(operation, lastStepFor, { ...shared, decorators, attached, slots: ordered });
    // A harness may be given stand-ins that do nothing.
    if (!testHooks) abandoned.push(...abandonedMarksIn(route, decorators));
    return route;
  });
  const built = [...injector.graph.nodes.values()].flatMap(({ Class }) => Class ?? []);
  for (const Class of built) problems.push(...bareMarksOn(Class, extension.listingOf(Class)));
  problems.push(...extension.verify(built), ...injector.takeProblems());
  // A wrap that threw stayed out too, and has said why.
  if (problems.length === 0) problems.push(...abandoned.flatMap(({ mark, text }) => (isGuard(mark) ? text : [])));

  if (problems.length > 0) throw new ConfigurationError(problems);
  if (removed.length === 0) warnOncePerMark(abandoned);
  extension.start(routes, built);
  for (const route of routes) if (route.operation.messageClass) dispatcher.add(route);
  return { dispatcher, routes, extension };
}

function unknownNames(removed: readonly string[], listed: readonly HandlerDecorator[]): string[] {
  const names = [...new Set(listed.map(({ name }) => name))];
  return removed
    .filter((name) => !names.includes(name))
    .map((name) => `without('${name}') names no registered decorator. The names are: ${names.join(', ') || 'none'}.`);
}
