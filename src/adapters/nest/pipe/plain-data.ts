import { hasRules, setOwn, type Data } from '../../../input';
import type { Class } from '../../../reflection';

/**
 * A checked instance as plain data, for an app without `transform`. `instanceToPlain` would run each `@Transform` a
 * second time, on a value that has already passed.
 */
export function plainDataOf(instance: object): Data {
  const data: Data = {};
  for (const [key, value] of Object.entries(instance)) setOwn(data, key, plainValueOf(value));
  return data;
}

function plainValueOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(plainValueOf);
  if (typeof value !== 'object' || value === null) return value;
  const Class = Object.getPrototypeOf(value)?.constructor as Class | undefined;
  return Class === undefined || Class === Object || hasRules(Class) ? plainDataOf(value) : value;
}
