import { ConfigurationError } from '../errors';
import { withScope, type Dependency, type Injection, type Injector, type Token } from '../injection';
import {
  Contracts,
  compose,
  exclusionsOf,
  labelOf,
  targetOf,
  wouldWait,
  type ClassWiring,
  type Clock,
  type Context,
  type HandlerDecorator,
  type Link,
  type Next,
  type Operation,
  type Slot,
  type Stage,
} from '../pipeline';
import { isAsyncFunction } from '../reflection';
import { MessageBinding } from './binding';
import type { Extension } from './extension';
import { holdingEvents } from './held-events';
import { copyingInput, mayWaitBeforeReading } from './input-copy';
import type { LastStep } from './last-step';

/** An operation with its finished chain. */
export interface Route {
  readonly operation: Operation;
  readonly chain: Next;
  readonly links: readonly Link[];
  /** Whether all layers outside the `policy` stage are built-in ones that never wait. Others may count on a `throw`. */
  readonly hasPlainEntrance: boolean;
  /** What `explain` says of the last step. */
  readonly lastStep: string;
}

/** What a route is built from. */
export interface RouteParts {
  readonly decorators: readonly HandlerDecorator[];
  /** Those of `decorators` that `@Use` put on this operation. */
  readonly attached: readonly HandlerDecorator[];
  readonly slots: readonly Slot[];
  readonly injector: Injector;
  readonly extension: Extension;
  readonly clock: Clock;
  readonly family: object;
  /** False if no event can be heard, so that no chain pays for holding events back. */
  readonly holdsEvents: boolean;
  readonly problems: string[];
}

/**
 * Composes the decorators of one operation, with the bus's own steps between their stages.
 * `lastStepFor` is told whether a decorator in the chain checks the operation's contracts.
 */
export function buildRoute(
  operation: Operation,
  lastStepFor: (checksContracts: boolean) => LastStep,
  parts: RouteParts,
): Route {
  const { decorators, attached, slots, injector, extension, clock, family, holdsEvents, problems } = parts;
  const { messageClass, sync } = operation;
  const exclusions = exclusionsOf(operation, decorators, attached, problems);
  const included = decorators.filter((decorator) => !exclusions.has(decorator));
  const binders = included.filter(({ binds }) => binds);
  const binding = messageClass && new MessageBinding(operation, binders, problems);
  const lastStep = lastStepFor(included.some(({ enforces }) => enforces?.includes(Contracts)));
  const notes: string[] = [];
  const injected: Dependency[] = [];
  let needsScope = lastStep.needsScope;
  let composing = true;

  const use = <T>(inject: () => Injection): ((context: Context) => T) => {
    if (!composing) throw new ConfigurationError('operation.inject was called after start-up. Call it in wrap itself.');
    const injection = inject();
    needsScope ||= injection.needsScope;
    injected.push(injection.root);
    return injection.resolve as (context: Context) => T;
  };
  const wiring: ClassWiring = Object.assign(operation, {
    clock,
    family,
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
  const holdEvents = (chain: Next): Next => (holdsEvents ? holdingEvents(chain) : chain);
  const steps: Partial<Record<Stage, (chain: Next) => Next>> = {
    // All that is inside this stage is one attempt.
    transaction: (chain) => holdEvents(closeScope(chain)),
    app: (chain) => (messageClass ? stopIfChecking(chain) : chain),
    policy: (chain) => binding?.step(chain) ?? lastStep.bind?.(chain) ?? chain,
    observe: closeScope,
  };

  const { chain, links } = compose(lastStep.run, {
    operation: wiring,
    slots,
    exclusions,
    notes,
    problems,
    aroundLayer(inner, stage) {
      const layer = extension.aroundLayer(inner, injected.splice(0));
      // A timeout fails an attempt that goes on running, and that may yet publish.
      return stage === 'resilience' ? holdEvents(layer) : layer;
    },
    aroundStage(inner, stage) {
      const extended = extension.aroundStage?.(inner, stage) ?? inner;
      return steps[stage]?.(extended) ?? extended;
    },
  });
  composing = false;
  binding?.complete(links);
  const hasPlainEntrance = !mayWaitBeforeReading(links);
  const entry = sync || hasPlainEntrance ? chain : copyingInput(chain, targetOf(operation));
  return { operation: Object.freeze(operation), chain: entry, links, hasPlainEntrance, lastStep: lastStep.description };
}

function stopIfChecking(next: Next): Next {
  return function checked(message, context) {
    if (!context.call.checkOnly) return next(message, context);
    context.call.edge?.accepted?.(context);
    return message;
  };
}
