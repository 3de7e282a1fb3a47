import { chainOf } from '../reflection';
import { declarationsOn, type Body } from './declarations';

/** Which function of a property is meant. */
export type Part = 'value' | 'get' | 'set';

/** A method, a getter or a setter. */
export interface Member {
  readonly holder: object;
  readonly key: string | symbol;
  readonly part: Part;
  /** It may be inherited. */
  readonly descriptor: PropertyDescriptor;
}

/** The functions that stand in for checked members, each with the one that it calls. */
export const wrappers = new WeakMap<object, { readonly holder: object; readonly body: Body }>();

export function unwrapped(candidate: Body): Body {
  return wrappers.get(candidate)?.body ?? candidate;
}

/** By holder, the members that have been given a wrapper. */
const wrappedKeys = new WeakMap<object, Set<string | symbol>>();

export function noteWrapped(holder: object, key: string | symbol): void {
  wrappedKeys.set(holder, (wrappedKeys.get(holder) ?? new Set<string | symbol>()).add(key));
}

export function wasWrapped(holder: object, key: string | symbol): boolean {
  return wrappedKeys.get(holder)?.has(key) ?? false;
}

/** Whether the member has a wrapper already, which another library has put its own around. */
export function isWrappedWithin({ holder, key, descriptor }: Member): boolean {
  const owner = chainOf(holder).find((link) => Object.hasOwn(link, key))!;
  return wasWrapped(owner, key) && !partsOf(descriptor).some((part) => wrappers.has(descriptor[part]));
}

/** Decorators that bind or debounce a method put an accessor in its place, which hides the function. */
export function isMethodBehindAccessor({ holder, key, part }: Member): boolean {
  return part !== 'value' && declarationsOn(holder, key).some(({ isMethod }) => isMethod);
}

export function partsOf(descriptor: PropertyDescriptor | undefined): Part[] {
  return (['value', 'get', 'set'] as const).filter((part) => typeof descriptor?.[part] === 'function');
}

/** The methods and accessors of a prototype or a class, inherited ones included. */
export function membersOf(holder: object): Member[] {
  const descriptors = new Map<string | symbol, PropertyDescriptor>();
  for (const link of chainOf(holder)) {
    for (const key of Reflect.ownKeys(link)) {
      if (!descriptors.has(key)) descriptors.set(key, Object.getOwnPropertyDescriptor(link, key)!);
    }
  }
  descriptors.delete('constructor');
  descriptors.delete(Symbol.hasInstance);
  return [...descriptors].flatMap(([key, descriptor]) =>
    // An enumerable function is data, such as a nested class or a callback, unless an ES5 class put it on a prototype.
    descriptor.enumerable && typeof holder === 'function'
      ? []
      : partsOf(descriptor).map((part) => ({ holder, key, part, descriptor })),
  );
}

/** The function that one holder has for a member, as it was written if that is known. */
export function ownFunction(holder: object, key: string | symbol, part: Part): Body | undefined {
  const found: unknown = Object.getOwnPropertyDescriptor(holder, key)?.[part];
  return typeof found === 'function' ? unwrapped(found as Body) : undefined;
}
