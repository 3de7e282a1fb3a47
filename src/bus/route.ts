import { ConfigurationError } from '../errors';
import type { Class } from '../input';
import { binderOf } from '../input/schema';
import type { Clock } from '../pipeline/clock';
import { compose, type Link } from '../pipeline/compose';
import { ContextKey, type Context } from '../pipeline/context';
import type { HandlerDecorator, Next, Stage } from '../pipeline/decorator';
import type { ClassWiring } from '../pipeline/decorator-class';
import { exclusionsOf } from '../pipeline/exclusions';
import type { Handler } from '../pipeline/messages';
import { labelOf, type Operation } from '../pipeline/operation';
import type { Slot } from '../pipeline/order';
import type { Injection, Injector } from './injection/injector';
import { withScope } from './injection/scope';
import { withOutbox } from './outbox';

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
}

/** What all routes of a bus are built from. */
export interface Workshop {
  readonly decorators: readonly HandlerDecorator[];
  readonly slots: readonly Slot[];
  readonly injector: Injector;
  readonly clock: Clock;
  /** False if no event can be heard, so that no chain pays for holding events back. */
  readonly holdsEvents: boolean;
  readonly problems: string[];
}

export function handlerEnding({ resolve, lifetime, needsScope }: Injection, { handlerClass }: Operation): Ending {
  return {
    needsScope,
    description: `${handlerClass.name} (${lifetime})`,
    run: function handler(message, context) {
      if (context.aborted) throw context.signal.reason;
      return (resolve(context) as Handler).handle(message as never, context);
    },
  };
}

export function buildRoute(operation: Operation, ending: Ending, workshop: Workshop): Route {
  const { decorators, slots, injector, clock, holdsEvents, problems } = workshop;
  const { messageClass, sync } = operation;
  const exclusions = exclusionsOf(operation, decorators, problems);
  const isBound = decorators.some((decorator) => decorator.binds && !exclusions.has(decorator));
  const notes: string[] = [];
  let needsScope = ending.needsScope;
  let composing = true;

  const use = <T>(inject: () => Injection): ((context: Context) => T) => {
    if (!composing) throw new ConfigurationError('operation.inject was called after start-up. Call it in wrap itself.');
    const injection = inject();
    needsScope ||= injection.needsScope;
    return injection.resolve as (context: Context) => T;
  };
  const wiring: ClassWiring = Object.assign(operation, {
    clock,
    hasDecorator: (name) => decorators.some((decorator) => decorator.name === name && !exclusions.has(decorator)),
    explain: (text) => void (composing && notes.push(text)),
    inject: (token) => use(() => injector.inject(token, labelOf(operation))),
    injectAround: (Class, inner) => use(() => injector.injectAround(Class, inner)),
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
    policy: (chain) => (messageClass && !isBound ? bindTo(messageClass, chain, problems) : chain),
    observe: closeScope,
  };

  const { chain, links } = compose(ending.run, {
    operation: wiring,
    slots,
    exclusions,
    notes,
    problems,
    // A timeout fails an attempt that goes on running, and that may yet publish.
    aroundLayer: (inner, stage) => (stage === 'resilience' ? holdEvents(inner) : inner),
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
  try {
    const bind = binderOf(Message);
    return function bound(message, context) {
      return next(message instanceof Message ? message : bind(message, context), context);
    };
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    problems.push(...error.problems);
    return next;
  }
}
