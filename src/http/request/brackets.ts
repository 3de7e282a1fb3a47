import { parse } from 'qs';
import { InvalidInputError } from '../../errors';
import type { Data } from '../../input';

/** The limits that the checker will hold the input to. */
export interface Limits {
  readonly maxDepth: number;
  readonly maxItems: number;
}

const MISPLACED_BRACKET = /^\[|\](?!\[|$)|\[[^\]]*(\[|$)|^[^[]*\]/;
/** The parser would drop such a key without a word. */
const PROTOTYPE = /^__proto__\[|\[__proto__\]/;

/** Whether the key names a place within another, as `seat[row]` and `rooms[]` do. */
export function isNestedKey(key: string): boolean {
  return key.endsWith(']') && !MISPLACED_BRACKET.test(key) && !PROTOTYPE.test(key);
}

/** The name in front of any brackets. */
export function rootOf(key: string): string {
  return isNestedKey(key) ? key.slice(0, key.indexOf('[')) : key;
}

/**
 * Moves the values of these keys to the places that their brackets name. An index stays a key, so that a huge one
 * allocates nothing. Each file is a symbol meanwhile, as the parser would write on it: `scan[size]=1`.
 */
export function withKeysNested(values: Data, keys: readonly string[], { maxDepth, maxItems }: Limits): Data {
  const brackets = keys.reduce((count, key) => count + key.split('[').length - 1, 0);
  if (brackets > maxItems) throw new InvalidInputError(`The names of the fields have over ${maxItems} brackets.`);

  const files = new Map<unknown, Blob>();
  const standIn = (value: unknown): unknown => {
    if (!(value instanceof Blob)) return Array.isArray(value) ? withItems(value, standIn) : value;
    const symbol = Symbol();
    files.set(symbol, value);
    return symbol;
  };
  const restore = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return files.get(value) ?? value;
    for (const [key, part] of Object.entries(value)) (value as Data)[key] = restore(part);
    return value;
  };

  const rest: Data = Object.assign(Object.create(null), values);
  const moved: Data = Object.create(null);
  for (const key of new Set([...keys.map(rootOf).filter((root) => root in rest), ...keys])) {
    const value = standIn(rest[key]);
    const name = key.endsWith('[]') ? key.slice(0, -2) : key;
    moved[name] = name === key && !(name in moved) ? value : [moved[name] ?? [], value].flatMap(asItems);
    delete rest[key];
  }
  const options = { depth: maxDepth + 1, parseArrays: false, arrayLimit: Infinity, allowSparse: true };
  const nested = parse(moved as Record<string, string>, { ...options, plainObjects: true });
  return Object.assign(rest, files.size > 0 ? restore(nested) : nested);
}

/** It visits no hole, of which a parser may have left billions. */
function withItems(items: unknown[], change: (item: unknown) => unknown): unknown[] {
  const changed: unknown[] = [];
  for (const [index, item] of Object.entries(items)) changed[Number(index)] = change(item);
  return changed;
}

function asItems(value: unknown): unknown[] {
  return Array.isArray(value) ? Object.values(value) : [value];
}
