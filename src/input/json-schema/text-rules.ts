import { isUUID } from 'class-validator';
import { patternOf } from '../plan/quick-tests';
import type { JsonSchema } from './keywords';
import { patternFor, patternOfText } from './patterns';

/** The keywords of a rule for text. With `open` they say only a part of it. */
type TextRule = JsonSchema & { readonly open?: boolean };

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each rule has arguments of its own types
type Reading = (...params: any[]) => TextRule;

const OPEN: TextRule = { open: true };
const HEX = '[0-9a-fA-F]';
const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const WHOLE = String.raw`(?:0|[1-9]\d*)`;
const PRERELEASE = String.raw`(?:${WHOLE}|\d*[a-zA-Z-][0-9a-zA-Z-]*)`;
const BUILD = '[0-9a-zA-Z-]+';
const HALF_WIDTH = String.raw`\u0020-\u007E\uFF61-\uFF9F\uFFA0-\uFFDC\uFFE8-\uFFEE`;
const HASH_DIGITS = new Map([
  ...Object.entries({ crc32: 8, crc32b: 8, md4: 32, md5: 32, sha1: 40, sha256: 64, sha384: 96, sha512: 128 }),
  ...Object.entries({ ripemd128: 32, ripemd160: 40, tiger128: 32, tiger160: 40, tiger192: 48 }),
]);

/** Shows a reader the form that a pattern only hints at. */
export const A_MOMENT = { examples: ['2030-01-31T12:00:00Z'] };

const whole = (pattern: string): TextRule => ({ pattern: `^${pattern}$` });
const partly = (pattern: string): TextRule => ({ pattern, ...OPEN });
const inEnglish = (locale: unknown, pattern: string): TextRule =>
  (locale ?? 'en-US') === 'en-US' ? whole(pattern) : OPEN;

/**
 * The built-in rules for text of which JSON Schema can say something. A `format` stands only where it is no narrower
 * than the rule: `email` refuses `jörg@example.com`, `uri` refuses `example.com`, and `date-time` a date alone.
 */
export const TEXT_RULES: Readonly<Record<string, Reading>> = {
  isString: () => ({}),
  minLength: (min) => lengths(min),
  maxLength: (max) => lengths(0, max),
  isLength: lengths,
  isByteLength: (_min, max) => ({ ...lengths(0, max), ...OPEN }),
  matches(source, modifiers) {
    const translated = patternFor(patternOf(source, modifiers));
    return translated ? { pattern: translated.pattern, open: !translated.isExact } : OPEN;
  },
  contains: (seed) => (seed ? { pattern: patternOfText(String(seed)) } : OPEN),
  notContains: (seed) => (seed ? { not: { pattern: patternOfText(String(seed)) } } : OPEN),
  // Most engines lack the Unicode properties that tell what is invisible.
  isNotBlank: () => partly(String.raw`[^\t\n\r ]`),
  isUuid: uuid,
  isEmail: () => partly('@'),
  isIp: (version) =>
    String(version) === '4' ? { format: 'ipv4', ...whole(`(?:${OCTET}\\.){3}${OCTET}`) } : partly('[.:]'),
  isDateString: () => ({ ...partly(String.raw`^[+-]?\d{4}`), ...A_MOMENT }),
  isIso8601: () => TEXT_RULES.isDateString!(),
  isRFC3339: () => ({ ...partly(String.raw`^\d{4}-\d\d-\d\d[ tT]\d\d:\d\d:\d\d`), ...A_MOMENT }),
  isMilitaryTime: () => whole(String.raw`(?:[01]\d|2[0-3]):?[0-5]\d`),
  isAlpha: (locale) => inEnglish(locale, '[A-Za-z]+'),
  isAlphanumeric: (locale) => inEnglish(locale, '[0-9A-Za-z]+'),
  isAscii: () => whole(String.raw`[\x00-\x7F]+`),
  isMultibyte: () => ({ pattern: String.raw`[^\x00-\x7F]` }),
  isHalfWidth: () => ({ pattern: `[${HALF_WIDTH}]` }),
  isFullWidth: () => ({ pattern: `[^${HALF_WIDTH}]` }),
  isVariableWidth: () => ({ allOf: [TEXT_RULES.isHalfWidth!(), TEXT_RULES.isFullWidth!()] }),
  isLowercase: () => partly('^[^A-Z]*$'),
  isUppercase: () => partly('^[^a-z]*$'),
  isBooleanString: () => whole('(?:true|false|1|0)'),
  isNumberString: (options) =>
    options?.no_symbols ? whole(String.raw`\d+`) : inEnglish(options?.locale, String.raw`[+-]?(?:\d*\.)?\d+`),
  isDecimal: (options) => (options ? OPEN : whole(String.raw`[+-]?(?:\d*\.)?\d+`)),
  isPort: () =>
    whole(String.raw`(?:[+-]?0|\+?(?:[1-9]\d{0,3}|[1-5]\d{4}|6[0-4]\d{3}|65[0-4]\d\d|655[0-2]\d|6553[0-5]))`),
  isOctal: () => whole('(?:0[oO])?[0-7]+'),
  isHexadecimal: () => whole(`(?:0[xXhH])?${HEX}+`),
  isHexColor: () => whole(`#?(?:${HEX}{3,4}|${HEX}{6}|${HEX}{8})`),
  isMongoId: () => whole(`(?:0[xXhH]|${HEX}{2})${HEX}{22}`),
  isHash: (algorithm) => (HASH_DIGITS.has(algorithm) ? whole(`${HEX}{${HASH_DIGITS.get(algorithm)}}`) : OPEN),
  isBase32: () => whole('(?=(?:.{8})+$)[A-Z2-7]+=*'),
  isBase58: () => whole('[A-HJ-NP-Za-km-z1-9]*'),
  isBase64: () => partly('^[A-Za-z0-9+/_=-]*$'),
  isJwt: () => partly(String.raw`^[\w=-]*(?:\.[\w=-]*){2}$`),
  isSemVer: () =>
    whole(`${WHOLE}\\.${WHOLE}\\.${WHOLE}(?:-${PRERELEASE}(?:\\.${PRERELEASE})*)?(?:\\+${BUILD}(?:\\.${BUILD})*)?`),
  isEthereumAddress: () => whole(`0[xX]${HEX}{40}`),
  isISRC: () => whole(String.raw`[A-Z]{2}[0-9A-Z]{3}\d{7}`),
  IsFirebasePushId: () => whole(String.raw`[\w-]{20}`),
  isISO6391: () => partly('^[a-z]{2}$'),
  isISO31661Alpha2: () => ({ maxLength: 2, ...OPEN }),
  isISO31661Alpha3: () => ({ maxLength: 3, ...OPEN }),
  isISO31661Numeric: () => partly(String.raw`^\d{3}$`),
  isISO4217CurrencyCode: () => ({ maxLength: 3, ...OPEN }),
};

function lengths(min: unknown, max: unknown = Infinity): TextRule {
  if (typeof min !== 'number' || typeof max !== 'number' || !(min < Infinity && max >= 0)) return OPEN;
  return { ...(min > 0 && { minLength: Math.ceil(min) }), ...(max < Infinity && { maxLength: Math.floor(max) }) };
}

function uuid(version: unknown): TextRule {
  const shaped = (digit: string, variant: string): string =>
    `${HEX}{8}-${HEX}{4}-${digit}${HEX}{3}-${variant}${HEX}{3}-${HEX}{12}`;
  const format = { format: 'uuid' };
  // Older versions of validator.js ask less of the variant, and by default nothing of the version.
  const isStrict = !isUUID('10000000-0000-0000-0000-000000000000');
  if (isStrict && /^[1-8]$/.test(String(version))) return { ...format, ...whole(shaped(String(version), '[89abAB]')) };
  if (!isStrict || (version ?? 'all') !== 'all') return { ...format, ...OPEN };
  const nilOrMax = '0{8}(?:-0{4}){3}-0{12}|[fF]{8}(?:-[fF]{4}){3}-[fF]{12}';
  return { ...format, ...whole(`(?:${shaped('[1-8]', '[89abAB]')}|${nilOrMax})`) };
}
