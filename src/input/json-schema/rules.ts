import type { ValidationArguments } from 'class-validator';
import type { Rule } from '../plan/plan';
import { enumValues } from '../plan/quick-tests';
import { isJsonPrimitive, kindsPassing, type Demand, type Kind } from './demands';
import type { JsonSchema } from './keywords';
import { TEXT_RULES } from './text-rules';

/** A demand in which `open` only says whether a part of the rule is left out. */
type Reading = Omit<Demand, 'open'> & { readonly open?: boolean };

const NIL_UUID = '00000000-0000-0000-0000-000000000000';

const of = (kind: Kind, ...keywords: JsonSchema[]): Reading => ({ kinds: [kind], keywords });
const partly = (...kinds: Kind[]): Reading => ({ kinds, open: true });
const bounded = (kind: Kind, keyword: string, bound: number): Reading =>
  Number.isFinite(bound) && (kind === 'number' || bound >= 0) ? of(kind, { [keyword]: bound }) : partly(kind);
const listed = (values: unknown): unknown[] => (Array.isArray(values) ? values : []);

/** The built-in rules that take anything but text. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each rule has arguments of its own types
const RULES: Readonly<Record<string, (...params: any[]) => Reading>> = {
  isDefined: () => ({ refused: [null] }),
  isEmpty: () => ({ values: ['', null] }),
  isNotEmpty: () => ({ refused: ['', null] }),
  isNotDefault: () => ({ refused: ['', null, 0, NIL_UUID] }),
  equals: (value) => ({ values: [value] }),
  notEquals: (value) => ({ refused: [value] }),
  isIn: (values) => ({ values: listed(values) }),
  isNotIn: (values) => ({ refused: listed(values) }),
  isEnum: (entity) => ({ values: enumValues(entity) }),
  isBoolean: () => of('boolean'),
  isInt: () => of('number', { type: 'integer' }),
  isNumber(options) {
    const places = options?.maxDecimalPlaces;
    return places === 0 ? RULES.isInt!() : { ...of('number'), open: places !== undefined };
  },
  min: (bound) => bounded('number', 'minimum', bound),
  max: (bound) => bounded('number', 'maximum', bound),
  isPositive: () => of('number', { exclusiveMinimum: 0 }),
  isNegative: () => of('number', { exclusiveMaximum: 0 }),
  isDivisibleBy: (by) => (Number.isInteger(by) && by > 0 ? of('number', { multipleOf: by }) : partly('number')),
  isLatitude: () => partly('number', 'string'),
  isLongitude: () => partly('number', 'string'),
  // Intl takes whatever turns into the name of a zone.
  isTimeZone: () => partly('string', 'array'),
  isDate: () => of('date'),
  minDate: () => partly('date'),
  maxDate: () => partly('date'),
  isArray: () => of('array'),
  arrayNotEmpty: () => of('array', { minItems: 1 }),
  arrayMinSize: (size) => bounded('array', 'minItems', Math.ceil(size)),
  arrayMaxSize: (size) => bounded('array', 'maxItems', Math.floor(size)),
  arrayUnique: () => of('array', { uniqueItems: true }),
  arrayContains: (values) =>
    listed(values).every(isJsonPrimitive)
      ? of('array', ...listed(values).map((value) => ({ contains: { const: value } })))
      : partly('array'),
  arrayNotContains(values) {
    const refused = [...new Set(listed(values).filter(isJsonPrimitive))];
    return refused.length > 0 ? of('array', { not: { contains: { enum: refused } } }) : of('array');
  },
  isObject: () => ({ kinds: kindsPassing((value) => typeof value === 'object' && !!value && !Array.isArray(value)) }),
  isNotEmptyObject: (options) => ({ ...of('object', { minProperties: 1 }), open: options?.nullable === false }),
  maxFileSize: () => partly('file'),
  hasMediaType: () => partly('file'),
  isInstance(Class) {
    const kinds = kindsPassing((value) => typeof Class === 'function' && value instanceof Class);
    // Only binding makes an instance of another class, from an object or as a subclass of Array.
    return kinds.length > 0 ? { kinds } : partly('object', 'array');
  },
};

/** What a built-in rule asks for. */
export function demandOf(rule: Rule): Demand {
  const { open, ...demand } = readingOf(rule);
  return { ...demand, open: open ? [rule.name] : [] };
}

/** Whether the planner added the rule for a declared type. Such a rule goes by a value's kind alone. */
export function isImplied({ isFallback, name }: Rule): boolean {
  return isFallback || name === 'nestedValidation';
}

function readingOf(rule: Rule): Reading {
  const { name, params = [] } = rule;
  if (isImplied(rule)) return { kinds: kindsPassing(rule.test!) };
  if (Object.hasOwn(RULES, name)) return { ...RULES[name]!(...params), ...(hasIdentifier(rule) && { open: true }) };
  const { open, ...keywords } = TEXT_RULES[name]?.(...params) ?? { open: true };
  return { ...of('string', keywords), open };
}

/** class-validator hides the function that `@ArrayUnique` was given, so it shows only by what it does to items. */
function hasIdentifier({ name, constraint }: Rule): boolean {
  if (name !== 'arrayUnique') return false;
  const unreadable = (): object => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    return proxy;
  };
  try {
    return !constraint({}).validate([unreadable(), unreadable()], {} as ValidationArguments);
  } catch {
    return true;
  }
}
