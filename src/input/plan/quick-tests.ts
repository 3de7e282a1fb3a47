import * as stock from 'class-validator';
import {
  codeTest,
  decimalTest,
  emailTest,
  isMongoId,
  isoDateTest,
  isRfc3339Time,
  numberStringTest,
  numberTest,
  urlTest,
} from './formats';
import type { Test } from './plan';
import { byteLengthTest, lengthTest } from './text-length';
import { unrolled } from './unrolled';

/** Gives the test for a rule's arguments, or nothing where the rule's own constraint must judge. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each rule has arguments of its own types
type TestFactory = (...params: any[]) => Test | undefined;

const UUID_VERSIONS = new Map<unknown, string>([
  ...[undefined, null, 'all'].map((version) => [version, '[1-8]'] as const),
  ...[1, 2, 3, 4, 5, 6, 7, 8].flatMap((version) => [version, `${version}`].map((key) => [key, `${version}`] as const)),
]);

/**
 * Built-in rules that are tested here, not by class-validator: the common ones for speed, and those that it gets
 * wrong. Each is listed with its decorator, by which it is told from a user's rule of the same name.
 */
export const QUICK_TESTS = new Map<string, [decorator: (...params: never[]) => PropertyDecorator, test: TestFactory]>([
  ['isDefined', [stock.IsDefined, () => (value) => value !== undefined && value !== null]],
  ['isNotEmpty', [stock.IsNotEmpty, () => (value) => value !== '' && value !== undefined && value !== null]],
  ['isString', [stock.IsString, () => (value) => typeof value === 'string' || value instanceof String]],
  ['isBoolean', [stock.IsBoolean, () => (value) => typeof value === 'boolean' || value instanceof Boolean]],
  ['isInt', [stock.IsInt, () => Number.isInteger]],
  ['isNumber', [stock.IsNumber, numberTest]],
  ['isArray', [stock.IsArray, () => Array.isArray]],
  ['isObject', [stock.IsObject, () => stock.isObject]],
  ['isDate', [stock.IsDate, () => stock.isDate]],
  ['isPositive', [stock.IsPositive, () => (value) => typeof value === 'number' && value > 0]],
  ['min', [stock.Min, numeric((min) => (value) => typeof value === 'number' && value >= min)]],
  ['max', [stock.Max, numeric((max) => (value) => typeof value === 'number' && value <= max)]],
  ['arrayNotEmpty', [stock.ArrayNotEmpty, () => (value) => Array.isArray(value) && value.length > 0]],
  ['arrayMinSize', [stock.ArrayMinSize, numeric((min) => (value) => Array.isArray(value) && value.length >= min)]],
  ['arrayMaxSize', [stock.ArrayMaxSize, numeric((max) => (value) => Array.isArray(value) && value.length <= max)]],
  ['minLength', [stock.MinLength, (min) => lengthTest(min)]],
  ['maxLength', [stock.MaxLength, (max) => lengthTest(0, max)]],
  ['isLength', [stock.Length, lengthTest]],
  ['isByteLength', [stock.IsByteLength, byteLengthTest]],
  ['matches', [stock.Matches, patternTest]],
  ['isUuid', [stock.IsUUID, uuidTest]],
  ['isIn', [stock.IsIn, (values) => (Array.isArray(values) ? (value) => values.indexOf(value) >= 0 : undefined)]],
  ['isEnum', [stock.IsEnum, (entity) => oneOfTest(enumValues(entity))]],
  ['isDateString', [stock.IsDateString, isoDateTest]],
  ['isIso8601', [stock.IsISO8601, isoDateTest]],
  ['isRFC3339', [stock.IsRFC3339, () => isRfc3339Time]],
  ['isEmail', [stock.IsEmail, emailTest]],
  ['isUrl', [stock.IsUrl, urlTest]],
  ['isMongoId', [stock.IsMongoId, () => isMongoId]],
  ['isNumberString', [stock.IsNumberString, numberStringTest]],
  ['isDecimal', [stock.IsDecimal, decimalTest]],
  ['isISO31661Alpha2', [stock.IsISO31661Alpha2, shared(codeTest(stock.isISO31661Alpha2))]],
  ['isISO31661Alpha3', [stock.IsISO31661Alpha3, shared(codeTest(stock.isISO31661Alpha3))]],
  ['isISO4217CurrencyCode', [stock.IsISO4217CurrencyCode, shared(codeTest(stock.isISO4217CurrencyCode))]],
  ['isTimeZone', [stock.IsTimeZone, shared(codeTest(stock.isTimeZone))]],
]);

/** An enum's values, without the names that TypeScript adds to a numeric enum for reverse look-up. */
export function enumValues(entity: object): unknown[] {
  const members = entity as Record<string, unknown>;
  const isReverse = (key: string, value: unknown): boolean =>
    typeof value === 'string' && typeof members[value] === 'number' && String(members[value]) === key;
  return Object.entries(members).flatMap(([key, value]) =>
    !Array.isArray(entity) && isReverse(key, value) ? [] : [value],
  );
}

/** A copy of the pattern of `@Matches`. As in class-validator, modifiers count only for one that is given as text. */
export function patternOf(pattern: RegExp | string, modifiers?: string): RegExp {
  return new RegExp(pattern, typeof pattern === 'string' ? modifiers : undefined);
}

function shared(test: Test): TestFactory {
  return () => test;
}

function numeric(testOf: (bound: number) => Test): TestFactory {
  return (bound) => (typeof bound === 'number' ? testOf(bound) : undefined);
}

function oneOfTest(values: readonly unknown[]): Test {
  const set = new Set(values);
  return (value) => set.has(value);
}

function patternTest(pattern: RegExp | string, modifiers?: string): Test {
  const regex = unrolled(patternOf(pattern, modifiers));
  // With these flags `test` would go on from where the previous value matched.
  if (regex.global || regex.sticky) return (value) => typeof value === 'string' && value.search(regex) >= 0;
  return (value) => typeof value === 'string' && regex.test(value);
}

function uuidTest(version: unknown): Test | undefined {
  const digit = UUID_VERSIONS.get(version);
  if (!digit) return undefined;
  const hex = '[0-9a-fA-F]';
  const regex = unrolled(new RegExp(`^${hex}{8}-${hex}{4}-${digit}${hex}{3}-[89abAB]${hex}{3}-${hex}{12}$`));
  return (value) => typeof value === 'string' && (regex.test(value) || stock.isUUID(value, version as 'all'));
}
