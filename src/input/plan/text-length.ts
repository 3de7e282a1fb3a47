import { isByteLength, length } from 'class-validator';
import type { Declaration } from '../metadata/declarations';
import type { Rule, Test } from './plan';

/** class-validator counts up to three UTF-16 units as one character. */
const MOST_UNITS = 3;
const MAY_COMBINE = /[\uD800-\uFE0F]/;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** Text that is too long by no more than this gets the issues of all its rules. */
const NEAR = 1000;

/** Which argument of a rule is its upper limit. */
const MAX_POSITIONS = new Map<unknown, number>([
  ['maxLength', 0],
  ['isLength', 1],
  ['isByteLength', 1],
]);

/** The length from which any text has `min` characters. */
export function surelyLongEnough(min: number): number {
  return Math.max(min, MOST_UNITS * (Math.ceil(min) - 1) + 1);
}

/** The test of `@Length` and its like. It counts characters only where the length of the string leaves a doubt. */
export function lengthTest(min: unknown, max: unknown = Infinity): Test | undefined {
  if (typeof min !== 'number' || typeof max !== 'number') return undefined;
  const surelyEnough = surelyLongEnough(min);
  const count = (text: string): boolean =>
    text.length <= MOST_UNITS * max && MAY_COMBINE.test(text)
      ? length(text, min, max)
      : text.length >= min && text.length <= max;
  return (value) =>
    typeof value === 'string' && ((value.length >= surelyEnough && value.length <= max) || count(value));
}

/** The test of `@IsByteLength`, which would split text of any length into its bytes, and throws on half a character. */
export function byteLengthTest(min: number, max: unknown): Test | undefined {
  if (typeof max !== 'number') return undefined;
  return (value) =>
    typeof value === 'string' && value.length <= max && !LONE_SURROGATE.test(value) && isByteLength(value, min, max);
}

/** The `longestRead` of a built-in rule. */
export function longestReadOf({ name, constraints }: Declaration): number | undefined {
  const max: unknown = MAX_POSITIONS.has(name) && constraints[MAX_POSITIONS.get(name)!];
  return typeof max === 'number' && max >= 0 ? MOST_UNITS * max + NEAR : undefined;
}

/** The rules in the order in which to try them, so that no pattern reads text that is too long. */
export function limitsFirst(rules: readonly Rule[]): Rule[] {
  return rules.toSorted((first, second) => Number(!first.longestRead) - Number(!second.longestRead));
}
