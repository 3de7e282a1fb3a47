import type { DependencyContainer } from 'tsyringe';
import { ConfigurationError } from '../errors';
import { Injector, type Token } from '../injection';
import {
  Sender,
  orderLayers,
  readDecorators,
  systemClock,
  type Clock,
  type Context,
  type ContextProvider,
  type DecoratorClass,
  type HandlerDecorator,
  type Next,
  type Operation,
  type SendOptions,
} from '../pipeline';
import { Contracts, methodOf, unenforcedContractsOf, wrapOverrides } from '../services';
import { Dispatcher, type Observer } from './dispatcher';
import { bareMarksOn, strayMarksIn, unenforcedIn } from './enforcement';
import { buildRoute, handlerEnding, type Ending, type Route } from './route';
import { contextFor, withAmbientContext } from './services/ambient';
import { Attachments } from './services/attachments';
import { Services } from './services/services';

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
  readonly family?: object;
  /** Those that were found so far. */
  readonly problems: string[];
}

/** Verifies the parts and composes every chain, or throws one error with all problems. */
export function assemble(parts: Parts): { dispatcher: Dispatcher; routes: Route[]; services: Services } {
  const { operations, container, removed, instruments, problems } = parts;
  const listed = readDecorators(parts.decorators, problems);
  const attachments = new Attachments(operations, listed, problems);
  const known = [...listed, ...attachments.users.keys()];
  const isKept = ({ name }: HandlerDecorator): boolean => !removed.includes(name);
  problems.push(
    ...unknownNames(removed, known),
    ...known.filter(isKept).flatMap((one) => one.verify?.(attachments.users.get(one) ?? operations) ?? []),
  );

  const holdsEvents = instruments !== undefined || operations.some(({ kind }) => kind === 'event');
  const dispatcher = new Dispatcher(listed.filter(isKept), holdsEvents, instruments?.observer);
  const classes = new Set(operations.flatMap(({ kind, handlerClass }) => (kind === 'method' ? [handlerClass] : [])));
  const providers = [senderOf(dispatcher, classes.size > 0), ...known.flatMap(({ provides }) => provides ?? [])];
  const injector = new Injector(container, providers);
  const services = new Services([...classes], injector, dispatcher, container);
  const shared = {
    injector,
    clock: instruments?.clock ?? systemClock,
    family: parts.family ?? {},
    holdsEvents,
    holdsService: services.areHeldBy,
    problems,
  };
  const slots = orderLayers(listed.filter(isKept), problems);
  const isTrusted = known.some((decorator) => !isKept(decorator) && decorator.enforces?.includes(Contracts));

  function endingOf(operation: Operation, checksContracts: boolean): Ending {
    if (operation.kind === 'method') {
      const isChecked = methodOf(operation)!.checked !== undefined && !isTrusted;
      return services.endingOf(operation, checksContracts ? 'decorator' : isChecked ? 'mark' : 'nobody', problems);
    }
    const injection = injector.inject(operation.handlerClass as Token, '"handlers"');
    const ending = handlerEnding(injection, operation);
    return services.areHeldBy(injection.root) ? { ...ending, run: withAmbientContext(ending.run) } : ending;
  }

  const routes = operations.map((operation) => {
    const attached = attachments.of(operation);
    // A harness has only some of the app's decorators.
    if (!instruments) problems.push(...unenforcedIn(operation, [...listed, ...attached]));
    problems.push(...strayMarksIn(operation));
    const decorators = [...listed, ...attached].filter(isKept);
    const endingFor = (checksContracts: boolean): Ending => {
      const ending = endingOf(operation, checksContracts);
      return { ...ending, run: instruments?.aroundHandler(ending.run, operation) ?? ending.run };
    };
    const ordered = attached.length > 0 ? orderLayers(decorators, problems) : slots;
    return buildRoute(operation, endingFor, { ...shared, decorators, attached, slots: ordered });
  });
  const built = [...injector.graph.nodes.values()].flatMap(({ Class }) => Class ?? []);
  for (const Class of built) {
    const Listed = services.listingOf(Class);
    problems.push(...bareMarksOn(Class, Listed), ...unenforcedContractsOf(Class, Listed !== undefined));
  }
  problems.push(...services.bareInjections(), ...injector.takeProblems());

  if (problems.length > 0) throw new ConfigurationError(problems);
  new Set([...built, ...operations.map(({ handlerClass }) => handlerClass)]).forEach(wrapOverrides);
  for (const route of routes) (route.operation.kind === 'method' ? services : dispatcher).add(route);
  return { dispatcher, routes, services };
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

/** In a service, what is sent belongs to the call of the method, which begins after the `Sender` is injected. */
function senderOf(dispatcher: Dispatcher, hasServices: boolean): ContextProvider<Sender> {
  if (!hasServices) return { token: Sender, resolve: (context) => boundSender(dispatcher, context) };
  const resolve = (context: Context | undefined): Sender => {
    const current = (): Sender => boundSender(dispatcher, contextFor(context, dispatcher));
    return {
      send: (...args: Parameters<Sender['send']>) => current().send(...args),
      trySend: (...args: Parameters<Sender['trySend']>) => current().trySend(...args),
      publish: (event, options) => current().publish(event, options),
    } as Sender;
  };
  return { token: Sender, resolve };
}

function unknownNames(removed: readonly string[], listed: readonly HandlerDecorator[]): string[] {
  const names = [...new Set(listed.map(({ name }) => name))];
  return removed
    .filter((name) => !names.includes(name))
    .map((name) => `without('${name}') names no registered decorator. The names are: ${names.join(', ') || 'none'}.`);
}
