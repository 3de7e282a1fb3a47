import { STAGES, type HandlerDecorator, type Layer, type Stage } from './decorator';
import { Contracts } from './target';

/** A layer with its place. */
export interface Slot {
  readonly decorator: HandlerDecorator;
  readonly layer: Layer;
  readonly stage: Stage;
}

const stageOf = (layer: Layer): Stage => layer.stage ?? 'app';

/** All layers, outermost first: by stage, then by `inside` and `outside`, then by the list. */
export function orderLayers(decorators: readonly HandlerDecorator[], problems: string[]): Slot[] {
  const slots = withBindersInOrder(decorators).flatMap((decorator) =>
    [decorator, ...(decorator.layers ?? [])].map((layer) => ({ decorator, layer, stage: stageOf(layer) })),
  );
  problems.push(...slots.flatMap((slot) => contradictionsOf(slot, slots)));
  return STAGES.flatMap((stage) =>
    orderStage(
      slots.filter((slot) => slot.stage === stage),
      problems,
    ),
  );
}

/** True of `validation()`, which takes another binder's instance as well as raw input. The reverse need not hold. */
export function bindsLast({ binds, enforces }: HandlerDecorator): boolean {
  return Boolean(binds && enforces?.includes(Contracts));
}

function withBindersInOrder(decorators: readonly HandlerDecorator[]): readonly HandlerDecorator[] {
  const last = decorators.findIndex(bindsLast);
  if (last < 0) return decorators;
  const early = decorators.filter(({ binds }, index) => index < last || (index > last && binds));
  return [...new Set([...early, ...decorators])];
}

function mustEnclose(outer: Slot, inner: Slot): boolean {
  return Boolean(
    outer.layer.outside?.includes(inner.decorator.name) || inner.layer.inside?.includes(outer.decorator.name),
  );
}

function orderStage(slots: readonly Slot[], problems: string[]): Slot[] {
  const ordered = new Set<Slot>();
  const place = (slot: Slot, waiting: readonly Slot[]): void => {
    if (ordered.has(slot)) return;
    if (waiting.includes(slot)) {
      const cycle = [...waiting.slice(waiting.indexOf(slot)), slot].map(({ decorator }) => decorator.name);
      problems.push(`The decorators' order is a cycle: ${cycle.join(' inside ')}. Remove one "inside" or "outside".`);
      return;
    }
    for (const outer of slots) if (mustEnclose(outer, slot)) place(outer, [...waiting, slot]);
    ordered.add(slot);
  };
  for (const slot of slots) place(slot, []);
  return [...ordered];
}

/** Across stages a name means the decorator's main layer: to be outside `validation` is to see raw input. */
function contradictionsOf({ decorator, layer, stage }: Slot, slots: readonly Slot[]): string[] {
  return (['inside', 'outside'] as const).flatMap((side) =>
    (layer[side] ?? []).flatMap((name) => {
      const others = slots.filter((other) => other.decorator.name === name);
      const main = others[0];
      if (!main || others.some((other) => other.stage === stage)) return [];
      const isInside = STAGES.indexOf(stage) > STAGES.indexOf(main.stage);
      if (isInside === (side === 'inside')) return [];
      return [
        `The decorator ${decorator.name} asks to be ${side} ${name}, but its stage '${stage}' is ` +
          `${isInside ? 'inside' : 'outside'} the stage '${main.stage}'. Give it stage: '${main.stage}', or drop "${side}".`,
      ];
    }),
  );
}
