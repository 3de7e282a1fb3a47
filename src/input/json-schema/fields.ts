import type { Field, Rule } from '../plan/plan';
import { checkRules } from '../run/check-field';
import { NO_OPTIONS, Run } from '../run/run';
import { excusedValuesOf } from './conditions';
import { combined, type FullDemand } from './demands';
import type { Describing } from './describing';
import { allOf, leftOpen, orAnything, type JsonSchema } from './keywords';
import { isBuiltIn } from './known-rules';
import { demandOf } from './rules';
import { describeValue } from './values';

/** One property of an object's schema. */
export interface Member {
  readonly schema: JsonSchema;
  readonly isRequired: boolean;
}

/** Describes a property or a result. `preset` is its default. */
export function describeField(field: Field, preset: unknown, describing: Describing): Member {
  const { side, settings } = describing;
  const { transform } = field;
  const isKnown = (rule: Rule): boolean =>
    !rule.condition && !Object.hasOwn(settings.overrides, rule.name) && isBuiltIn(rule);
  const demandFor = (each: boolean): FullDemand =>
    combined(
      ...field.rules
        .filter((rule) => !rule.each !== each)
        .map((rule) => (isKnown(rule) ? demandOf(rule) : { open: [rule.name] })),
    );
  const excused = excusedValuesOf(field);
  const passes = (value: unknown): boolean => {
    const run = new Run(settings, NO_OPTIONS);
    if (excused?.includes(value) || (value === null && field.optional === 'nullish')) return true;
    checkRules({ ...field, rules: field.rules.filter(isKnown), lengthLimits: [] }, value, {}, run);
    return run.failures === 0;
  };

  const hasEach = field.rules.some((rule) => rule.each && !rule.condition);
  const demands = { whole: demandFor(false), each: demandFor(true), hasEach, takesNull: passes(null) };
  const described = describeValue(field, demands, describing);
  const doubts = [...(excused ? [] : ['@ValidateIf']), ...(transform && side === 'input' ? ['@Transform'] : [])];
  const schema = doubts.length > 0 ? orAnything(described, ...doubts) : described;
  if (side !== 'input') return { schema, isRequired: preset !== undefined || (!!excused && !passes(undefined)) };

  const isRequired = !!excused && !transform?.fillsIn && !passes(preset);
  // What is nested in a default is checked too, and that may run the user's code.
  const mayRefusePreset = field.shape.content.kind !== 'free' && holdsAnything(preset);
  return { schema: allOf(schema, mayRefusePreset ? leftOpen('its default') : {}), isRequired };
}

function holdsAnything(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : typeof value === 'object' && value !== null;
}
