import { types } from 'node:util';
import { ConfigurationError } from '../../errors';
import type { Context, SendOptions } from '../../pipeline';
import { chainOf, sourceOf, type Class } from '../../reflection';
import { isClassRule } from '../value-rules';
import { needsNoChain } from './method-keys';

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
  const target: object = instance ?? Object.create(Class.prototype);
  const decorated = new Map<string | symbol, unknown>();
  const facade: object = new Proxy(thawed(target), {
    get(_, key) {
      const invoke = methods.get(key);
      if (invoke && !decorated.has(key)) decorated.set(key, methodFor(key, invoke, binding, target));
      if (invoke) return decorated.get(key);
      if (!instance && isMember(Class, key)) throw noInstance(Class, key);
      const value: unknown = Reflect.get(target, key);
      if (value === instance && instance) return facade;
      if (typeof value !== 'function' || key in Object.prototype || isClassRule(value)) return value;
      return needsNoChain(Class, key) ? value.bind(target) : refusing(Class, target, key);
    },
    set(_, key, value) {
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

/** A proxy may not give anything else for a frozen property, so a frozen instance is shown through a copy. */
function thawed(instance: object): object {
  if (types.isProxy(instance) || !Object.isFrozen(instance)) return instance;
  return Object.setPrototypeOf({ ...instance }, Object.getPrototypeOf(instance));
}

/** A function that could not be seen at start-up, such as `remove = withLock(…)`, would run with no authorization. */
function refusing({ name }: Class, instance: object, key: string | symbol): () => never {
  return () => {
    const owner = chainOf(instance).find((link) => Object.hasOwn(link, key)) ?? instance;
    const isGetter = Object.getOwnPropertyDescriptor(owner, key)?.get !== undefined;
    const [what, remedy] = isGetter
      ? ['a getter that gives a function', 'Make it a method, and give it a mark of its own if a decorator binds it.']
      : owner === instance
        ? ['a field that holds a function', 'Make it a method.']
        : [`a method that only ${owner.constructor.name} has`, `List ${owner.constructor.name} in "services" instead.`];
    throw new ConfigurationError(`${name}.${String(key)} is ${what}, and no decorator goes around it. ${remedy}`);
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
