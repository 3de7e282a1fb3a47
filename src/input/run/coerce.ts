import { isCollection, isKeyed, isPlain, isRecord } from '../kinds';
import type { Coerce, Field } from '../plan/plan';
import { mapItems } from './collections';
import type { Run } from './run';

const JSON_CONTAINER = /^\s*[[{]/;

/** Whether the field's text is converted. */
export function coerces(field: Field, coerce: Coerce): boolean {
  if (typeof coerce === 'boolean') return coerce;
  return coerce.includes(field.property) || coerce.includes(field.name as string);
}

/** What the text in a value means to the field. `depth` is the value's own. */
export function coerced(field: Field, value: unknown, run: Run, depth: number, fromText = field.fromText): unknown {
  const { collection } = field.shape;
  const read = (item: unknown): unknown => (fromText && typeof item === 'string' ? fromText(item, run.timeZone) : item);
  if (!collection || value === undefined || value === null) return read(value);
  const items = field.isCommaList ? splitAtCommas(value, run.settings.maxItems) : value;
  if (isCollection(items) || (isKeyed(collection) && isPlain(items)))
    return mapItems(items, undefined, run, depth, read);
  if (isKeyed(collection)) return value;
  return standsForList(field, value) ? [read(value)] : read(value);
}

/** The data for a nested class, if the value or each of its items is JSON text. */
export function parsedJson(field: Field, value: unknown, run: Run, depth: number): unknown {
  if (!isJsonText(value)) {
    const hasItems = Array.isArray(value) || (isKeyed(field.shape.collection) && isPlain(value));
    return hasItems && Object.values(value).every(isJsonText)
      ? mapItems(value, undefined, run, depth, parseJson)
      : undefined;
  }
  const data = parseJson(value);
  return !Array.isArray(data) && standsForList(field, value) ? [data] : data;
}

function standsForList({ shape: { collection, takesOne }, transform, mayBeObject }: Field, value: unknown): boolean {
  if (!collection || takesOne || isKeyed(collection)) return false;
  return !mayBeObject || typeof value === 'string' || value instanceof Blob || (!!transform && !isRecord(value));
}

/** It stops one item past the limit, which is enough to be refused. */
export function splitAtCommas(value: unknown, maxItems: number): unknown {
  if (!Array.isArray(value) && !(typeof value === 'string' && value.includes(','))) return value;
  const most = Math.min(maxItems + 1, 2 ** 32 - 1);
  const items: unknown[] = [];
  for (const given of Array.isArray(value) ? value : [value]) {
    if (items.length === most) break;
    for (const item of typeof given === 'string' ? given.split(',', most - items.length) : [given]) items.push(item);
  }
  return items;
}

/** Whether the value is text that opens a JSON object or array. */
export function isJsonText(value: unknown): value is string {
  return typeof value === 'string' && JSON_CONTAINER.test(value);
}

/** Gives the text back if it is no JSON. */
export function parseJson(text: unknown): unknown {
  try {
    return JSON.parse(text as string);
  } catch {
    return text;
  }
}
