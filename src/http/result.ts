import { isPlain, isRecord, setOwn, type Data } from '../input';
import type { Class } from '../reflection';
import { hasToJSON, publicViewOf } from '../values';

/** A result as data for JSON, without what `toJSON` and class-transformer's decorators hide. */
export function present(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'function' || typeof value === 'symbol') return undefined;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, present);
  if (value instanceof Map) return presentValues(Object.fromEntries(value));
  if (isPlain(value)) return hasToJSON(value) ? present(value.toJSON()) : presentValues(value);
  if (isRecord(value) || hasToJSON(value)) return present(publicViewOf(value));
  // A subclass of a built-in, such as Error, can exclude properties too.
  return present(publicViewOf({ ...value }, value.constructor as Class));
}

function presentValues(data: Data): Data {
  const shown: Data = {};
  for (const key of Object.keys(data)) setOwn(shown, key, present(data[key]));
  return shown;
}
