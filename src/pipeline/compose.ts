import { ConfigurationError } from '../errors';
import { isAsyncFunction } from '../reflection';
import { Context } from './context';
import { STAGES, type HandlerDecorator, type Next, type Stage } from './decorator';
import { labelOf, type Wiring } from './operation';
import type { Slot } from './order';
import { wouldWait } from './sync-chains';

/** What became of one layer in one chain. */
export interface Link {
  readonly stage: Stage;
  readonly decorator: string;
  readonly active: boolean;
  /** False if the layer is known to call `next` before it returns, or never. */
  readonly mayWait: boolean;
  readonly notes: readonly string[];
}

export interface ChainPlan {
  readonly operation: Wiring;
  /** Outermost first. */
  readonly slots: readonly Slot[];
  readonly exclusions: ReadonlyMap<HandlerDecorator, string>;
  /** Where `operation.explain` writes. */
  readonly notes: string[];
  readonly problems: string[];
  /** Lets the bus add steps of its own: around a layer, and around a whole stage. */
  aroundLayer(chain: Next, stage: Stage): Next;
  aroundStage(chain: Next, stage: Stage): Next;
}

const promptLayers = new WeakSet<Next>();

/** Notes that a layer never waits before it calls `next`, so that the input need not be copied for its sake. */
export function neverWaiting(layer: Next): Next {
  promptLayers.add(layer);
  return layer;
}

/** Folds the layers around the handler, from the inside out. */
export function compose(handler: Next, plan: ChainPlan): { chain: Next; links: Link[] } {
  let chain = handler;
  const links: Link[] = [];
  const decorators = new Set(plan.slots.map(({ decorator }) => decorator));
  for (const stage of STAGES.toReversed()) {
    let next = stage === 'app' ? requireContext(chain, plan.operation) : chain;
    for (const slot of plan.slots.filter((candidate) => candidate.stage === stage).reverse()) {
      const exclusion = plan.exclusions.get(slot.decorator);
      const wrapped = exclusion ? next : wrap(slot, next, plan);
      const active = wrapped !== next;
      links.unshift({
        stage,
        decorator: slot.decorator.name,
        active,
        mayWait: active && !promptLayers.has(wrapped),
        notes: exclusion ? [exclusion] : plan.notes.splice(0),
      });
      if (active) chain = next = plan.aroundLayer(wrapped, stage);
    }
    for (const decorator of decorators) chain = decorator.aroundStage?.(chain, stage, plan.operation) ?? chain;
    chain = plan.aroundStage(chain, stage);
  }
  return { chain, links };
}

function wrap({ decorator, layer }: Slot, next: Next, { operation, problems }: ChainPlan): Next {
  try {
    const wrapped = layer.wrap(next, operation);
    if (operation.sync && isAsyncFunction(wrapped)) throw wouldWait(decorator.name, operation);
    if (typeof wrapped === 'function') return wrapped;
    problems.push(
      `The decorator ${decorator.name} gave no function from wrap. Return (message, context) => …, or next to stay out.`,
    );
  } catch (error) {
    if (error instanceof ConfigurationError) problems.push(...error.problems);
    else
      problems.push(`The decorator ${decorator.name} threw while it wrapped ${labelOf(operation)}: ${String(error)}`);
  }
  return next;
}

/** Stands inside the user's own decorators, if there are any: tsx and esbuild check no types. */
function requireContext(next: Next, operation: Wiring): Next {
  return function contextRequired(message, context) {
    if (context instanceof Context) return next(message, context);
    throw new ConfigurationError(
      `A decorator of ${labelOf(operation)} did not pass the context on. ` +
        'Call next(message, context), and change a context with context.with(…), not with a spread.',
    );
  };
}
