import { unescape } from 'node:querystring';
import { isPlain, type Data } from '../../input';
import { isNestedKey, withKeysNested, type Limits } from './brackets';
import type { Declared } from './declared';

const INDEX = /^(0|[1-9]\d*)$/;
const NO_FLAGS: ReadonlySet<string> = new Set();

/** The values of a query or a form. A key that is repeated gives an array, and a file field left empty nothing. */
export function valuesOf(entries: Iterable<readonly [string, unknown]>): Data {
  const values: Data = Object.create(null);
  for (const [key, value] of entries) {
    if (typeof value === 'object' && value instanceof File && value.name === '' && value.size === 0) continue;
    const earlier = values[key];
    if (Array.isArray(earlier)) earlier.push(value);
    else values[key] = earlier === undefined ? value : [earlier, value];
  }
  return values;
}

/** Gives a query or a form one structure, whichever parser has read it. `url` is that of a query. */
export function structured(values: Data, declared: Declared, limits: Limits, url?: string): Data {
  let isFlat = true;
  let hasBlanks = false;
  const nestedKeys: string[] = [];
  for (const key in values) {
    if (typeof values[key] === 'object') isFlat = false;
    if (values[key] === '') hasBlanks = true;
    if (isNestedKey(key) && !declared.has(key)) nestedKeys.push(key);
  }
  if (isFlat && !hasBlanks && nestedKeys.length === 0) return values;

  const flags = url === undefined ? NO_FLAGS : flagsIn(url);
  function read(value: unknown, here: Declared, name: string, depth: number): unknown {
    if (value === '') return here.isBoolean && flags.has(name) ? 'true' : value;
    // @fastify/multipart may leave only the bytes of a file.
    if (value instanceof Uint8Array && here.isFile)
      return value.length > 0 ? new File([value as never], '') : undefined;
    if (!(Array.isArray(value) || isPlain(value)) || depth > limits.maxDepth) return value;
    const entries = Object.entries(value).map(
      ([key, part]) => [key, read(part, here.at(key), flags.size > 0 ? `${name}[${key}]` : '', depth + 1)] as const,
    );
    if (!isList(value, here)) return Object.fromEntries(entries);
    return entries.sort(([one], [other]) => Number(one) - Number(other)).map(([, part]) => part);
  }

  const nested = nestedKeys.length > 0 ? withKeysNested(values, nestedKeys, limits) : values;
  return Object.fromEntries(Object.entries(nested).map(([key, value]) => [key, read(value, declared.at(key), key, 1)]));
}

/** A list's indexes may have gaps, as those of a form's rows do once one is removed. */
function isList(value: object, declared: Declared): boolean {
  const keys = Object.keys(value);
  if (Array.isArray(value) && value.length === keys.length) return true;
  if (keys.length === 0 || !keys.every((key) => INDEX.test(key))) return false;
  return declared.isList ?? keys.at(-1) === String(keys.length - 1);
}

/** The keys that stand with no `=`. Parsers give `''` for them, as they do for a value that is left blank. */
function flagsIn(url: string): Set<string> {
  const pairs = url.slice(url.indexOf('?') + 1).split('&');
  const keys = pairs.filter((pair) => !pair.includes('=')).map((key) => unescape(key.replaceAll('+', ' ')));
  // The parser takes `seats[][window]` for the first item.
  return new Set(keys.map((key) => key.replaceAll('[][', '[0][')));
}
