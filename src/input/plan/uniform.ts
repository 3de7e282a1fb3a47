import type { Field, Rule, Shape } from './plan';

// Fields, rules and shapes are put together here, so that all of a kind have one hidden class. Made by spreading, each
// would have its own: that is slow to make, and slow to read for the code that all plans share.

const unset = undefined;

/** A rule of these parts. The later goes before the earlier, here and below. */
export function ruleOf<P extends Partial<Rule>>(first: P, rest: Omit<Rule, keyof P> & Partial<Rule>): Rule {
  // prettier-ignore
  const blank: Record<keyof Rule, unknown> = {
    name: unset, test: unset, each: unset, condition: unset, isAsync: unset, isFallback: unset, isUnconditional: unset,
    params: unset, context: unset, longestRead: unset, message: unset, constraint: unset,
  };
  return Object.assign(blank, first, rest) as Rule;
}

/** A shape of these parts. */
export function shapeOf(first: Shape, rest?: Partial<Shape>): Shape {
  // prettier-ignore
  const blank: Record<keyof Shape, unknown> = {
    content: unset, collection: unset, takesOne: unset, refusesOne: unset, hasRows: unset, ArrayClass: unset,
    itemRule: unset,
  };
  return Object.assign(blank, first, rest);
}

/** Where a field stands and what it is called. */
export type Naming = Pick<Field, 'index' | 'property' | 'name' | 'keys' | 'isKnown' | 'owner'>;

/** A field of these parts. Unless they say otherwise it has no rules or conditions. */
export function fieldOf(naming: Naming, ...parts: Partial<Field>[]): Field {
  // prettier-ignore
  const blank: Record<keyof Field, unknown> = {
    index: unset, property: unset, name: unset, keys: unset, isKnown: unset, owner: unset, optional: unset,
    conditions: [], rules: [], lengthLimits: [], shape: unset, transform: unset, fromText: unset, isCommaList: unset,
    mayBeObject: unset, takesJson: unset, dropsBlank: unset, typeRule: unset, checked: unset, preset: unset,
    awaits: false,
  };
  return Object.assign(blank, naming, ...parts);
}
