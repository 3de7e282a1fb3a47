import type { Collection, Data, ValueClass } from './plan/plan';

/** Whether the value is no primitive and no function. */
export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** Whether the value is an object with named properties: no array, date, map or other built-in kind. */
export function isRecord(value: unknown): value is Data {
  if (typeof value !== 'object' || value === null) return false;
  return value.constructor === Object || Object.prototype.toString.call(value) === '[object Object]';
}

/** Whether the value is a record of no class, from this realm or another. */
export function isPlain(value: unknown): value is Data {
  if (!isRecord(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Whether the value is an array of strings. */
export function isTextList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

/** Whether the value is one of the collections that class-validator knows. */
export function isCollection(value: unknown): value is unknown[] | Set<unknown> | Map<unknown, unknown> {
  return Array.isArray(value) || value instanceof Set || value instanceof Map;
}

/** Whether a collection that is declared so is sent as an object. */
export function isKeyed(declared: Collection | undefined): boolean {
  return declared === 'map' || declared === 'record';
}

/** The values in a collection, or nothing if it is none. An object is one only where it is declared as such. */
export function itemsOf(value: unknown, declared: Collection | undefined): unknown[] | undefined {
  if (isCollection(value)) return Array.from(value.values());
  return declared === 'record' && isRecord(value) ? Object.values(value) : undefined;
}

/** Whether an instance can be made of the record's keys, where the class may be one that is built from a primitive. */
export function isDataFor(valueClass: ValueClass | undefined, record: Data): boolean {
  return !valueClass || (valueClass === 'withFields' && Object.keys(record).length > 0);
}

/** Sets an own property, though the key be `__proto__` or the name of a frozen built-in. */
export function setOwn(object: Data, key: string, value: unknown): void {
  if (key in object)
    Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
  else object[key] = value;
}
