import { types } from 'node:util';
import { hasPrivateFields, hasToJSON, hasUnlistedFields, hidesState } from './objects';
import { declaredInstancesIn } from './public-view';

/**
 * Whether the prototype and the enumerable fields of an instance make one that behaves alike. A function in a field,
 * such as an arrow function, would stay bound to the original.
 */
export function isCopyable(instance: object): boolean {
  return showsAllState(instance) && !hasUnlistedFields(instance) && !holdsFunction(instance);
}

/**
 * Whether a copy at least answers a request alike, although it may lack fields that are not listed. A part that loses
 * its class takes along a holder that declares its `@Type`, or a response would apply that class's decorators twice.
 */
export function keepsItsClass(instance: object, seen = new Set<object>()): boolean {
  if (seen.has(instance)) return true;
  seen.add(instance);
  return (
    showsAllState(instance) &&
    !(hasToJSON(instance) && hasUnlistedFields(instance)) &&
    !holdsFunction(instance) &&
    declaredInstancesIn(instance).every((part) => keepsItsClass(part, seen))
  );
}

/** The same for what an array, a date, a map or a set has besides its content. */
export function hasCopyableExtras(builtIn: object): boolean {
  const isListed = (key: string | symbol): boolean =>
    key === 'length' || (typeof key === 'string' && Object.prototype.propertyIsEnumerable.call(builtIn, key));
  return !hasPrivateFields(builtIn) && Reflect.ownKeys(builtIn).every(isListed) && !holdsFunction(builtIn);
}

/** The fields of such a built-in, without its items. */
export function extrasOf(builtIn: object): [string, unknown][] {
  const keys = Object.keys(builtIn);
  const isIndex = (key: string): boolean => Array.isArray(builtIn) && String(Number(key) >>> 0) === key;
  // Indices come first.
  return keys.slice(keys.findLastIndex(isIndex) + 1).map((key) => [key, Reflect.get(builtIn, key)]);
}

/** Whether a built-in is of a class of someone's own. It goes by depth, as a test runner has realms of its own. */
export function isOfSubclass(builtIn: object): boolean {
  const depthOfBuiltIn = Buffer.isBuffer(builtIn) ? 4 : types.isUint8Array(builtIn) ? 3 : 2;
  return prototypesOf(builtIn).length > depthOfBuiltIn;
}

/** A `Decimal` names itself with `Symbol.toStringTag` as a built-in does, but keeps its state in plain fields. */
function showsAllState(instance: object): boolean {
  if (!hidesState(instance)) return true;
  const isNative = (prototype: object): boolean =>
    Object.hasOwn(prototype, 'constructor') && String(prototype.constructor).includes('[native code]');
  return (
    Object.keys(instance).length > 0 &&
    !hasPrivateFields(instance) &&
    !hasUnlistedFields(instance) &&
    !prototypesOf(instance).slice(0, -1).some(isNative)
  );
}

/** A `Decimal` also holds its own class in a field. */
function holdsFunction(object: object): boolean {
  return Object.getOwnPropertyNames(object).some(
    (key) => key !== 'constructor' && typeof Object.getOwnPropertyDescriptor(object, key)!.value === 'function',
  );
}

function prototypesOf(object: object): object[] {
  const prototype: object | null = Object.getPrototypeOf(object);
  return prototype ? [prototype, ...prototypesOf(prototype)] : [];
}
