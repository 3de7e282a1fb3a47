import { designTypeRule } from './implied-rules';
import type { Rule } from './plan';
import type { Planning } from './planning';
import { SCALARS } from './scalars';
import type { TypeClues } from './shapes';
import { WANTED_TYPES } from './wanted-types';

/** Refuses a property that no value can pass, because a rule asks for another type than the compiler emitted. */
export function refuseContradiction({ place, designType }: TypeClues, rules: readonly Rule[], planner: Planning): void {
  const { overrides } = planner.settings;
  const emitted = designTypeRule(designType);
  if (!emitted || Object.hasOwn(overrides, emitted.name)) return;
  const scalar = SCALARS.get(designType);
  const rival = rules.find(({ name, each, condition }) => {
    if (condition || Object.hasOwn(overrides, name)) return false;
    return each || name === 'isArray' || (WANTED_TYPES.get(name) ?? scalar) !== scalar;
  });
  if (!rival) return;
  const wanted = rival.each ? `${rival.name} with "each" wants a collection` : `${rival.name} wants another type`;
  planner.refuse(
    `${place} is declared as a ${(designType as () => unknown).name.toLowerCase()}, but its rule ${wanted}, ` +
      'so no value can pass. Change the type or the rule.',
  );
}
