import type { Field, Rule } from './plan';
import { limitsFirst } from './text-length';

/** What `typeof` gives for the values of a property that holds a primitive. */
export type PrimitiveType = 'string' | 'number' | 'boolean';

/** How a valid primitive is told with the fewest tests. Whatever fails them may still be valid, and meets all rules. */
export interface UsualValue {
  readonly type: PrimitiveType | undefined;
  /** The rules that a value of that type can still fail, in the order in which to try them. */
  readonly rules: readonly Rule[];
}

const typed = (type: PrimitiveType, ...names: string[]): [string, PrimitiveType][] => names.map((name) => [name, type]);

const TYPE_BY_RULE = new Map([
  ...typed('string', 'isString', 'minLength', 'maxLength', 'isLength', 'matches', 'isUuid', 'isEmail', 'isUrl'),
  ...typed('string', 'isDateString', 'isIso8601', 'isMongoId', 'isNumberString'),
  ...typed('number', 'isNumber', 'isInt', 'min', 'max', 'isPositive'),
  ...typed('boolean', 'isBoolean'),
]);

/** Whether the rule needs no code of the user's, and no state. */
export function isPure({ test, condition }: Rule): boolean {
  return test !== undefined && condition === undefined;
}

/** The usual value under these pure rules. */
export function usualValueOf(rules: readonly Rule[]): UsualValue {
  const type = rules.map(({ name }) => TYPE_BY_RULE.get(name)).find(Boolean);
  return { type, rules: limitsFirst(rules.filter((rule) => !type || !followsFrom(type, rule))) };
}

/** The usual value of a field that is plain: it holds one primitive, and nothing of the user's runs for it. */
export function plainValueOf({ shape, transform, conditions, awaits, rules }: Field): UsualValue | undefined {
  const { content, collection } = shape;
  if (collection || transform || awaits || conditions.length > 0) return undefined;
  if ((content.kind !== 'free' && content.kind !== 'scalar') || !rules.every((rule) => isPure(rule) && !rule.each)) {
    return undefined;
  }
  const usual = usualValueOf(rules);
  return usual.type || rules.some(({ name }) => name === 'isEnum' || name === 'isIn') ? usual : undefined;
}

function followsFrom(type: PrimitiveType, { name, isFallback }: Rule): boolean {
  if (name === 'isDefined') return true;
  if (name === 'isNotEmpty') return type !== 'string';
  // Only @IsNumber() refuses NaN: the rule that a type implies does not.
  if (name === 'isNumber') return type === 'number' && !!isFallback;
  return (name === 'isString' && type === 'string') || (name === 'isBoolean' && type === 'boolean');
}
