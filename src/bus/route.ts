import { ConfigurationError } from '../errors';
import { withScope, type Dependency, type Injection, type Injector, type Token } from '../injection';
import { binderOf } from '../input';
import { notingProblems } from '../options';
import {
  ContextKey,
  compose,
  exclusionsOf,
  labelOf,
  type ClassWiring,
  type Clock,
  type Context,
  type Handler,
  type HandlerDecorator,
  type Link,
  type Next,
  type Operation,
  type Slot,
  type Stage,
} from '../pipeline';
import { isAsyncFunction, type Class } from '../reflection';
import { Contracts, exemptions, withSuspension } from '../services';
import { withOutbox } from './outbox';
import { withAmbientContext } from './services/ambient';
import { keptSync, wouldWait } from './services/sync-chains';

/** An operation with its finished chain. */
export interface Route {
  readonly operation: Operation;
  readonly chain: Next;
  readonly links: readonly Link[];
  /** What `explain` says of the handler. */
  readonly ending: string;
}

/** The innermost step of a chain. */
export interface Ending {
  readonly run: Next;
  readonly needsScope: boolean;
  readonly description: string;
  /** Takes raw input to what the `policy` stage sees, for a method that no decorator does that for. */
  readonly bind?: (next: Next) => Next;
}

/** What a route is built from. */
export interface Workshop {
  readonly decorators: readonly HandlerDecorator[];
  /** Those of `decorators` that `@Use` put on this operation. */
  readonly attached: readonly HandlerDecorator[];
  readonly slots: readonly Slot[];
  readonly injector: Injector;
  readonly clock: Clock;
  readonly family: object;
  /** False if no event can be heard, so that no chain pays for holding events back. */
  readonly holdsEvents: boolean;
  /** Whether a singleton among these dependencies holds a service. */
  readonly holdsService: (root: Dependency) => boolean;
  readonly problems: string[];
}

export function handlerEnding({ resolve, lifetime, needsScope }: Injection, { handlerClass }: Operation): Ending {
  return {
    needsScope,
    description: `${handlerClass.name} (${lifetime})`,
    run: function handler(message, context) {
      if (context.aborted) throw context.signal.reason;
      if (exemptions.isSuspended) return unsuspended(handler, message, context);
      const instance = (context.dispatch.handler = resolve(context) as Handler);
      return instance.handle(message as never, context);
    },
  };
}

/** A message that is sent while contracts are suspended is another request. */
function unsuspended(handler: Next, message: unknown, context: Context): unknown {
  return withSuspension(false, () => handler(message, context));
}

/** `endingFor` is told whether a decorator in the chain checks the operation's contracts. */
export function buildRoute(
  operation: Operation,
  endingFor: (checksContracts: boolean) => Ending,
  workshop: Workshop,
): Route {
  const { decorators, attached, slots, injector, clock, holdsEvents, problems } = workshop;
  const { messageClass, sync } = operation;
  const exclusions = exclusionsOf(operation, decorators, attached, problems);
  const included = decorators.filter((decorator) => !exclusions.has(decorator));
  const isBound = included.some(({ binds }) => binds);
  const ending = endingFor(included.some(({ enforces }) => enforces?.includes(Contracts)));
  const notes: string[] = [];
  let needsScope = ending.needsScope;
  let holdsService = false;
  let composing = true;

  const use = <T>(inject: () => Injection): ((context: Context) => T) => {
    if (!composing) throw new ConfigurationError('operation.inject was called after start-up. Call it in wrap itself.');
    const injection = inject();
    needsScope ||= injection.needsScope;
    holdsService ||= workshop.holdsService(injection.root);
    return injection.resolve as (context: Context) => T;
  };
  const wiring: ClassWiring = Object.assign(operation, {
    clock,
    family: workshop.family,
    hasDecorator: (name) => included.some((decorator) => decorator.name === name),
    explain: (text) => void (composing && notes.push(text)),
    inject: (token) => use(() => injector.inject(token as Token, labelOf(operation))),
    injectAround(Class, inner) {
      if (sync && isAsyncFunction(Class.prototype.handle)) throw wouldWait(Class.name, operation);
      return use(() => injector.injectAround(Class, inner));
    },
  } satisfies Omit<ClassWiring, keyof Operation>);

  const closeScope = (chain: Next): Next => {
    const scoped = needsScope ? withScope(chain, sync) : chain;
    needsScope = false;
    return scoped;
  };
  const holdEvents = (chain: Next): Next => (holdsEvents ? withOutbox(chain) : chain);
  const steps: Partial<Record<Stage, (chain: Next) => Next>> = {
    // All that is inside this stage is one attempt.
    transaction: (chain) => holdEvents(closeScope(chain)),
    app: (chain) => (messageClass ? stopIfChecking(chain) : chain),
    policy: (chain) =>
      messageClass && !isBound ? bindTo(messageClass, chain, problems) : (ending.bind?.(chain) ?? chain),
    observe: closeScope,
  };

  const { chain, links } = compose(ending.run, {
    operation: wiring,
    slots: sync ? slots.map(keptSync) : slots,
    exclusions,
    notes,
    problems,
    aroundLayer(inner, stage) {
      const layer = holdsService ? withAmbientContext(inner) : inner;
      holdsService = false;
      // A timeout fails an attempt that goes on running, and that may yet publish.
      return stage === 'resilience' ? holdEvents(layer) : layer;
    },
    aroundStage: (inner, stage) => steps[stage]?.(inner) ?? inner,
  });
  composing = false;
  return { operation: Object.freeze(operation), chain, links, ending: ending.description };
}

export const acceptedKey = new ContextKey<((context: Context) => void) | undefined>('onAccepted');

function stopIfChecking(next: Next): Next {
  return function checked(message, context) {
    if (!context.dispatch.checkOnly) return next(message, context);
    context.get(acceptedKey)?.(context);
    return message;
  };
}

function bindTo(Message: Class, next: Next, problems: string[]): Next {
  const bind = notingProblems(problems, () => binderOf(Message));
  if (!bind) return next;
  const prototype: object = Message.prototype;
  return function bound(message, context) {
    // `instanceof` would look two properties up on a class that differs from route to route, which is slow.
    const isInstance = Object.prototype.isPrototypeOf.call(prototype, message as object);
    return next(isInstance ? message : bind(message, context), context);
  };
}
