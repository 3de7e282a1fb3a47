import { isPlain, isRecord, type Data } from '../input';
import type { Class } from '../reflection';
import { hasToJSON } from './objects';
import type { Groups } from './outward-marks';
import { publicViewOf } from './public-view';

/**
 * A result as data for JSON, without what `toJSON` and class-transformer's decorators hide. Parts that are such data
 * already are not copied, so the caller must not change what it gets.
 */
export function publicDataOf(value: unknown, groups?: Groups): unknown {
  if (typeof value !== 'object') {
    if (typeof value === 'bigint') return String(value);
    return typeof value === 'function' || typeof value === 'symbol' ? undefined : value;
  }
  if (value === null) return null;
  if (isPlain(value)) return hasToJSON(value) ? publicDataOf(value.toJSON(), groups) : withPublicValues(value, groups);
  if (Array.isArray(value)) return withPublicItems(hasToJSON(value) ? Array.from(value) : value, groups);
  // Most rows have a date, so it takes a short cut.
  if (value instanceof Date && value.toJSON === Date.prototype.toJSON) return isoTextOf(value);
  if (value instanceof Set) return withPublicItems(Array.from(value), groups);
  if (value instanceof Map) return withPublicValues(Object.fromEntries(value), groups);
  if (isRecord(value) || hasToJSON(value)) return publicDataOf(publicViewOf(value, undefined, groups), groups);
  // A subclass of a built-in, such as Error, can exclude properties too.
  return publicDataOf(publicViewOf({ ...value }, value.constructor as Class, groups), groups);
}

function withPublicItems(items: unknown[], groups: Groups): unknown[] {
  let shown = items;
  for (let at = 0; at < items.length; at++) {
    const item = items[at];
    const data = publicDataOf(item, groups);
    if (data === item) continue;
    if (shown === items) shown = Array.from(items);
    shown[at] = data;
  }
  return shown;
}

function withPublicValues(record: Data, groups: Groups): Data {
  let shown = record;
  // `for…in` is the one walk that allocates nothing.
  for (const key in record) {
    const value = record[key];
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') continue;
    const data = publicDataOf(value, groups);
    if (data === value || !Object.hasOwn(record, key)) continue;
    if (shown === record) shown = { ...record };
    shown[key] = data;
  }
  return shown;
}

function isoTextOf(date: Date): string | null {
  return Number.isNaN(date.getTime()) ? null : date.toISOString();
}
