import { isDate } from 'class-validator';
import { parseDate, parseLocalTime } from './iso-dates';
import { isTimeZone, momentsOf } from './time-zones';

/** Gives what coerced text means, or the text itself where that would be a guess. */
export type TextReader = (text: string, timeZone?: string) => unknown;

/** A type that single values convert to. */
export interface Scalar {
  /** The name and message of the built-in rule that asks for this type. */
  readonly rule: string;
  readonly message: string;
  readonly test: (value: unknown) => boolean;
  /** Gives the value back as it is where converting it would be a guess. */
  readonly convert: (value: unknown) => unknown;
  /** Takes the place of `convert` for coerced text, which may be written in more ways. */
  readonly fromText?: TextReader;
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const INTEGER = /^[+-]?\d+$/;
const CHECKBOX = /^(?:(true|on|1)|false|off|0)$/i;
const LONGEST_NUMBER = 400;
const ALWAYS_EXACT_DIGITS = 15;

/** Text, from numbers and booleans too. */
export const STRING: Scalar = {
  rule: 'isString',
  message: '$property must be a string',
  test: (value) => typeof value === 'string',
  convert: (value) =>
    typeof value === 'boolean' || typeof value === 'bigint' || Number.isFinite(value) ? String(value) : value,
};

/** Numbers, from decimal text. */
export const NUMBER: Scalar = {
  rule: 'isNumber',
  message: '$property must be a number',
  test: (value) => typeof value === 'number',
  convert(value) {
    if (typeof value !== 'string' || value.length > LONGEST_NUMBER || !DECIMAL.test(value)) return value;
    const number = +value;
    return Number.isFinite(number) && (!Number.isInteger(number) || isExact(value, number)) ? number : value;
  },
};

/** Booleans, from `true` and `false` in any letter case. */
export const BOOLEAN: Scalar = {
  rule: 'isBoolean',
  message: '$property must be a boolean value',
  test: (value) => typeof value === 'boolean',
  convert(value) {
    const text = typeof value === 'string' && value.length <= 5 && value.toLowerCase();
    return text === 'true' ? true : text === 'false' ? false : value;
  },
  fromText(text) {
    const state = CHECKBOX.exec(text);
    return state ? state[1] !== undefined : text;
  },
};

/** Dates, from ISO 8601 text. */
export const DATE: Scalar = {
  rule: 'isDate',
  message: '$property must be a Date instance',
  test: isDate,
  convert: (value) => (typeof value === 'string' ? (parseDate(value) ?? value) : value),
  fromText(text, timeZone) {
    const reading = isTimeZone(timeZone) && parseLocalTime(text);
    if (!reading) return parseDate(text) ?? text;
    const moments = momentsOf(reading, timeZone);
    return moments.length === 1 ? moments[0] : text;
  },
};

/** Big integers, from digits and from numbers that are exact. Only `@Type(() => BigInt)` asks for one. */
export const BIGINT: Scalar = {
  rule: 'isBigInt',
  message: '$property must be an integer number',
  test: (value) => typeof value === 'bigint',
  convert(value) {
    const isDigits = typeof value === 'string' && value.length <= LONGEST_NUMBER && INTEGER.test(value);
    return isDigits || Number.isSafeInteger(value) ? BigInt(value as string | number) : value;
  },
};

const BUFFER: Scalar = {
  rule: 'isInstance',
  message: '$property must be an instance of Buffer',
  test: (value) => Buffer.isBuffer(value),
  convert: (value) => (typeof value === 'string' || value instanceof Uint8Array ? Buffer.from(value) : value),
};

/** The scalars, by the class that `@Type` or the compiler names. */
export const SCALARS: ReadonlyMap<unknown, Scalar> = new Map<unknown, Scalar>([
  [String, STRING],
  [Number, NUMBER],
  [Boolean, BOOLEAN],
  [Date, DATE],
  [globalThis.Buffer ?? Symbol('no Buffer'), BUFFER],
]);

function isExact(text: string, whole: number): boolean {
  if (text.length <= ALWAYS_EXACT_DIGITS && whole !== 0 && Number.isSafeInteger(whole)) return true;
  return significantDigits(text) === significantDigits(BigInt(whole).toString());
}

function significantDigits(text: string): string {
  return text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
}
