import * as stock from 'class-validator';
import { namesMissingDay, SURELY_REAL_DAY, USUAL_TIME } from './iso-dates';
import type { Test } from './plan';
import { unrolled } from './unrolled';

// class-validator takes microseconds for a format. Each test here first tries the way in which nearly everyone writes
// it, which class-validator surely accepts, and leaves all other text to class-validator. In no pattern can two
// neighbouring parts match the same character, so each takes linear time.

/** Options as a user gave them. */
type Options = Readonly<Record<string, unknown>> | undefined;

const HOST = String.raw`(?:[a-zA-Z0-9]+(?:-+[a-zA-Z0-9]+)*\.)+[a-zA-Z]{2,}`;
const EMAIL = new RegExp(String.raw`^[\w%+'-]+(?:\.[\w%+'-]+)*@${HOST}$`);
const WEB_ADDRESS = new RegExp(String.raw`^https?://${HOST}(?::[1-9]\d{0,3})?(?:[/?#][!-;=?-~]*)?$`);
const ISO_DATE = new RegExp(`^${SURELY_REAL_DAY}(?:${USUAL_TIME})?$`);
const ISO_TIME = new RegExp(`^${SURELY_REAL_DAY}${USUAL_TIME}$`);
const MONGO_ID = unrolled(/^[0-9a-fA-F]{24}$/);
const DIGITS = /^\d+$/;
const DECIMAL = /^[+-]?\d+(?:\.\d+)?$/;

/** No part of an e-mail address or a host can be too long while the whole is no longer than this. */
const LONGEST_PART = 64;
const LONG_HOST = /^https?:\/\/[^/?#]{64}/;
const LONGEST_URL = 2000;

/** Whatever their values, these options refuse nothing that the patterns accept. `message` is a common slip. */
const HARMLESS_TO_EMAIL = /^(allow_\w+|require_tld|ignore_max_length|message)$/;
const HARMLESS_TO_URL =
  /^(require_(tld|host|(valid_)?protocol)|allow_(underscores|trailing_dot|protocol_relative_urls)|disallow_auth|protocols|message)$/;

/** Callers choose the text, and a code has many spellings, so the cache starts over when it holds this many. */
const MOST_REMEMBERED = 1000;

/** The test of `@IsEmail`. */
export function emailTest(options: Options): Test | undefined {
  if (!hasOnly(options, HARMLESS_TO_EMAIL)) return undefined;
  const isEmail = stockTest(stock.isEmail, options);
  return (value) =>
    typeof value === 'string' && ((value.length <= LONGEST_PART && EMAIL.test(value)) || isEmail(value));
}

/** The test of `@IsUrl`. */
export function urlTest(options: Options): Test | undefined {
  const protocols = options?.protocols ?? ['http', 'https'];
  if (!hasOnly(options, HARMLESS_TO_URL) || !Array.isArray(protocols)) return undefined;
  const isUrl = stockTest(stock.isURL, options);
  const isUsual = (text: string): boolean =>
    (text.length <= LONGEST_PART || (text.length <= LONGEST_URL && !LONG_HOST.test(text))) &&
    WEB_ADDRESS.test(text) &&
    (!options?.protocols || protocols.includes(text[4] === 's' ? 'https' : 'http'));
  return (value) => typeof value === 'string' && (isUsual(value) || isUrl(value));
}

/** The test of `@IsDateString` and `@IsISO8601`. Unlike class-validator's, it refuses a day that does not exist. */
export function isoDateTest(options: Options): Test {
  const isWellFormed = stockTest(stock.isISO8601, options);
  return (value) =>
    typeof value === 'string' && (ISO_DATE.test(value) || (isWellFormed(value) && !namesMissingDay(value)));
}

/** The test of `@IsRFC3339`, which refuses such a day too. */
export const isRfc3339Time: Test = (value) =>
  typeof value === 'string' && (ISO_TIME.test(value) || (stock.isRFC3339(value) && !namesMissingDay(value)));

/** The test of `@IsMongoId`. */
export const isMongoId: Test = (value) => typeof value === 'string' && (MONGO_ID.test(value) || stock.isMongoId(value));

/** The test of `@IsNumberString`. */
export function numberStringTest(options: Options): Test {
  const usual = hasOnly(options, /^message$/) ? DECIMAL : DIGITS;
  const isNumberString = stockTest(stock.isNumberString, options);
  return (value) => typeof value === 'string' && (usual.test(value) || isNumberString(value));
}

/** The test of `@IsDecimal`. */
export function decimalTest(options: Options): Test | undefined {
  if (!hasOnly(options, /^message$/)) return undefined;
  const isDecimal = stockTest(stock.isDecimal, options);
  return (value) => typeof value === 'string' && (DECIMAL.test(value) || isDecimal(value));
}

/** The test of `@IsNumber`. */
export function numberTest(options: Options): Test | undefined {
  if (!options) return undefined;
  if (Object.keys(options).length === 0) return Number.isFinite;
  const isNumber = stockTest(stock.isNumber, options);
  const { maxDecimalPlaces: places } = options;
  if (places === undefined) return (value) => Number.isFinite(value) || isNumber(value);
  if (!Number.isInteger(places) || (places as number) < 0) return undefined;
  // With 15 digits at most, a whole number of units that is divided by the scale prints with no further places.
  const scale = 10 ** Math.min(places as number, 6);
  return (value) =>
    typeof value === 'number' &&
    ((Math.abs(value) < 1e9 && Math.round(value * scale) / scale === value) || isNumber(value));
}

/** The test of a list of codes, such as countries or time zones, which remembers those that it has accepted. */
export function codeTest(isCode: (text: string) => boolean): Test {
  const accepted = new Set<string>();
  return (value) => {
    if (typeof value !== 'string') return false;
    if (accepted.has(value)) return true;
    if (!isCode(value)) return false;
    if (accepted.size === MOST_REMEMBERED) accepted.clear();
    accepted.add(value);
    return true;
  };
}

function hasOnly(options: Options, harmless: RegExp): boolean {
  return Object.keys(options ?? {}).every((key) => harmless.test(key));
}

/** class-validator throws on some values, and writes its defaults into the options that it is given. */
function stockTest(test: (value: string, options: never) => boolean, options: Options): Test {
  const own = options && { ...options };
  return (value) => {
    try {
      return test(value as string, own as never);
    } catch {
      return false;
    }
  };
}
