import { ConfigurationError } from '../../errors';
import type { Class } from '../../input';
import { sourceOf } from '../../input/metadata/class-source';
import { chainOf } from '../../methods/declarations';
import { isClassRule } from '../../methods/value-rules';
import type { Context } from '../../pipeline/context';
import type { SendOptions } from '../../pipeline/sender';

/** One decorated service, and whom it works for. */
export interface Binding {
  readonly facade: object;
  /** Undefined if each attempt builds its own. */
  readonly instance: object | undefined;
  readonly options: SendOptions | undefined;
  /** The call that a method's call is nested in. */
  enclosing(): Context | undefined;
}

export type Invoke = (binding: Binding, args: unknown[]) => unknown;

/**
 * What callers get in place of a service: its methods run through their chains, and all else is the instance's.
 * The instance itself is always `this`, so that its `#private` members work.
 */
export function facadeOf(
  Class: Class,
  methods: ReadonlyMap<string | symbol, Invoke>,
  parts: Omit<Binding, 'facade'>,
): object {
  const { instance } = parts;
  const decorated = new Map<string | symbol, unknown>();
  const facade: object = new Proxy(instance ?? Object.create(Class.prototype), {
    get(target: object, key) {
      const invoke = methods.get(key);
      if (invoke && !decorated.has(key)) decorated.set(key, methodFor(key, invoke, binding, target));
      if (invoke) return decorated.get(key);
      if (!instance && isMember(Class, key)) throw noInstance(Class, key);
      const value: unknown = Reflect.get(target, key);
      if (typeof value !== 'function' || key in Object.prototype || isClassRule(value)) return value;
      return Object.hasOwn(target, key) ? refusing(Class, key) : value.bind(target);
    },
    set(target, key, value) {
      if (!instance) throw noInstance(Class, key);
      return Reflect.set(target, key, value);
    },
  });
  const binding = { ...parts, facade };
  return facade;
}

function methodFor(key: string | symbol, invoke: Invoke, binding: Binding, target: object): unknown {
  const method = { [key]: (...args: unknown[]) => invoke(binding, args) }[key as string]!;
  return Object.defineProperty(method, 'length', { value: Reflect.get(target, key)?.length ?? 0 });
}

/** A field such as `remove = withLock(…)` could not be seen at start-up, and would run with no authorization. */
function refusing({ name }: Class, key: string | symbol): () => never {
  return () => {
    throw new ConfigurationError(
      `${name}.${String(key)} is a field that holds a function, and no decorator goes around it. Make it a method.`,
    );
  };
}

function isMember(Class: Class, key: string | symbol): boolean {
  if (key in Class.prototype) return !(key in Object.prototype);
  return chainOf(Class).some((link) => sourceOf(link as Class).assigned.includes(key as string));
}

function noInstance({ name }: Class, key: string | symbol): ConfigurationError {
  return new ConfigurationError(
    `${name}.${String(key)} cannot be used from outside: ${name} has a dependency that belongs to one attempt, ` +
      'so each attempt builds its own instance. Call a method instead.',
  );
}
