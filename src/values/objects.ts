import { classAndBasesOf } from '../reflection';

/** A private field in a class's source, as it is written or as a compiler rewrites it for older targets. */
const PRIVATE_FIELD = /this\.#|_classPrivateField|_class_private_field|__private(Get|Add)/;

const hidingPrototypes = new WeakMap<object, boolean>();

/** Whether an instance has state that its properties do not show: it has `#private` fields, or is a built-in. */
export function hidesState(value: object): boolean {
  const prototype: object = Object.getPrototypeOf(value) ?? Object.prototype;
  let hides = hidingPrototypes.get(prototype);
  if (hides === undefined) {
    hides = Object.prototype.toString.call(value) !== '[object Object]' || hasPrivateFields(value);
    hidingPrototypes.set(prototype, hides);
  }
  return hides;
}

export function hasPrivateFields(value: object): boolean {
  const classes = classAndBasesOf((Object.getPrototypeOf(value) ?? Object.prototype).constructor);
  return classes.some((Class) => PRIVATE_FIELD.test(Function.prototype.toString.call(Class)));
}

/** Whether it has data under a symbol, or in a property that is not enumerable, as the ids of some drivers do. */
export function hasUnlistedFields(value: object): boolean {
  const listsAllNames = Object.getOwnPropertyNames(value).length === Object.keys(value).length;
  if (listsAllNames && Object.getOwnPropertySymbols(value).length === 0) return false;
  const isListed = (key: string | symbol): boolean =>
    typeof key === 'string' && Object.prototype.propertyIsEnumerable.call(value, key);
  return Reflect.ownKeys(value).some((key) => !isListed(key) && typeof Reflect.get(value, key) !== 'function');
}

export function hasToJSON(value: object): value is { toJSON(): unknown } {
  return typeof (value as { toJSON?: unknown }).toJSON === 'function';
}

export function classNameOf(value: object): string {
  return String(Object.getPrototypeOf(value)?.constructor?.name);
}

/** Keeps a walk out of a cycle. */
export function visiting<T>(value: object, ancestors: Set<object>, visit: () => T): T {
  if (ancestors.has(value)) throw new TypeError('it holds a cycle');
  ancestors.add(value);
  const result = visit();
  ancestors.delete(value);
  return result;
}
