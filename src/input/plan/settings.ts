import { isClass } from '../../reflection';
import { canGenerate } from '../generate/code';
import { isTextList } from '../kinds';
import type { SchemaOptions } from '../options';
import { subjectOf } from '../validators';
import { BUILT_IN_RULES } from './rule-kinds';
import { isTimeZone } from './time-zones';

/** Binding recurses, and this many levels fit in Node's default stack with room to spare. */
export const DEEPEST = 500;

type WithoutDefault = 'translate' | 'inject' | 'timeZone';

/** Options with their defaults filled in. */
export interface Settings extends Required<Omit<SchemaOptions, WithoutDefault>>, Pick<SchemaOptions, WithoutDefault> {
  /** Values of no declared class are copied, or only held to the limits, or handed on unread. */
  readonly freeValues: 'copy' | 'measure' | 'trust';
  readonly generatesCode: boolean;
}

const DEFAULTS: Settings = {
  groups: [],
  coerce: false,
  timeZone: undefined,
  unknown: 'reject',
  maxDepth: 100,
  maxItems: 100_000,
  validators: [],
  overrides: {},
  translate: undefined,
  inject: undefined,
  freeValues: 'copy',
  generatesCode: canGenerate,
};

const isCount = (value: unknown): value is number => Number.isInteger(value) && (value as number) > 0;

const EXPECTED: Record<keyof SchemaOptions, [test: (value: unknown) => boolean, expected: string]> = {
  groups: [isTextList, 'an array of strings'],
  coerce: [(value) => typeof value === 'boolean' || isTextList(value), 'true, false or an array of keys'],
  timeZone: [isTimeZone, "the name of a time zone, such as 'Europe/Berlin'"],
  unknown: [(value) => value === 'reject' || value === 'strip' || value === 'keep', "'reject', 'strip' or 'keep'"],
  maxDepth: [(value) => isCount(value) && value <= DEEPEST, `a whole number from 1 to ${DEEPEST}`],
  maxItems: [(value) => isCount(value) || value === Infinity, 'a whole number above 0, or Infinity'],
  validators: [(value) => Array.isArray(value) && value.every(isClass), 'an array of classes'],
  overrides: [(value) => typeof value === 'object' && value !== null, 'an object with rule names as keys'],
  translate: [(value) => typeof value === 'function', 'a function'],
  inject: [(value) => typeof value === 'function', 'a function'],
};

/** Fills in the defaults. An option that makes no sense adds to `problems`, and its default stands in for it. */
export function settingsOf(options: SchemaOptions, problems: string[]): Settings {
  const settings = { ...DEFAULTS };
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(EXPECTED, name)) {
      problems.push(`There is no input option "${name}". Use one of: ${Object.keys(EXPECTED).join(', ')}.`);
      continue;
    }
    const [test, expected] = EXPECTED[name as keyof SchemaOptions];
    if (test(value)) Object.assign(settings, { [name]: Array.isArray(value) ? [...new Set(value)] : value });
    else problems.push(`The input option "${name}" must be ${expected}.`);
  }
  for (const Class of settings.validators) {
    if (!subjectOf(Class)) problems.push(`${Class.name} is listed in "validators". Mark it with @Validates(Subject).`);
  }
  for (const [name, override] of Object.entries(settings.overrides)) {
    if (!BUILT_IN_RULES.has(name)) {
      problems.push(`"overrides" names "${name}", which is no built-in rule. Use an issue's rule, such as "isUuid".`);
    } else if (override !== false && typeof override !== 'function') {
      problems.push(`The override of "${name}" must be a function, or false to switch the rule off.`);
    }
  }
  return settings;
}
