import type { SchemaOptions } from '../input';
import type { Principal } from '../pipeline';
import { chainOf, classOf, type Class, type SourceParameter } from '../reflection';

/** A class-validator or class-transformer decorator, such as `IsInt()`, or a class to bind the value to and check it by. */
export type ValueRule = PropertyDecorator | Class;

/** Options of `@Checked`: those of `schemaOf`, and two of its own. */
export interface CheckedOptions extends Omit<SchemaOptions, 'inject'> {
  /** Checks every parameter whose emitted type has rules, as if it had `@Valid`. It needs type metadata. Default: false. */
  readonly types?: boolean;
  /** Says that a method gives a promise although it is not `async`. Default: its emitted return type decides. */
  readonly async?: boolean;
}

/** A member's name. `undefined` stands for the class and its constructor. */
export type Key = string | symbol | undefined;

export type Body = (this: unknown, ...args: unknown[]) => unknown;

/** All that this library's decorators say at one place. */
export interface Declaration {
  /** The function as it was written, before any library wrapped it. */
  readonly source: Body | undefined;
  /** True if it was written as a method, though another library may have made an accessor of it since. */
  readonly isMethod: boolean;
  /** By position. */
  readonly rules: Map<number, readonly ValueRule[]>;
  caller?: { readonly position: number; readonly principalOf: (argument: never) => Principal | undefined };
  /** For a field that holds a function, which has no `source` before an instance exists. */
  parameters?: readonly SourceParameter[];
  returns?: readonly ValueRule[];
  checked?: CheckedOptions;
  isAsync?: boolean;
  isInvariant?: boolean;
  leavesNoTrail?: boolean;
}

/** By holder, which is a prototype, or the class for its static members and itself. */
const declarations = new WeakMap<object, Map<Key, Declaration>>();

/** The declaration of one place, to add to. */
export function declarationAt(holder: object, key: Key): Declaration {
  const byKey = declarations.get(holder) ?? new Map<Key, Declaration>();
  if (!byKey.has(key)) {
    // The compiler replaces a member only once all its decorators have run.
    const own = key === undefined ? undefined : Object.getOwnPropertyDescriptor(holder, key);
    const isMethod = typeof own?.value === 'function';
    declarations.set(holder, byKey.set(key, { source: own?.value ?? own?.set, isMethod, rules: new Map() }));
  }
  return byKey.get(key)!;
}

export function ownDeclaration(holder: object, key: Key): Declaration | undefined {
  return declarations.get(holder)?.get(key);
}

/** What is declared on a member and on those that it overrides, nearest first. */
export function declarationsOn(holder: object, key: Key): Declaration[] {
  return chainOf(holder).flatMap((link) => ownDeclaration(link, key) ?? []);
}

/** What is declared for a handler: on `handle`, on its class and on the message, nearest first. */
export function declarationsOfHandler(Handler: Class, Message: Class): Declaration[] {
  const onClasses = [Handler, Message].flatMap((Class) => declarationsOn(Class, undefined));
  return [...declarationsOn(Handler.prototype, 'handle'), ...onClasses];
}

/** Every declaration of a class and its bases, with its member. */
export function declarationsIn(Class: Class): [Key, Declaration][] {
  return [...chainOf(Class), ...chainOf(Class.prototype)].flatMap((link) => [...(declarations.get(link) ?? [])]);
}

export function placeOf(holder: object, key: Key): string {
  return `${classOf(holder).name}.${String(key ?? 'constructor')}`;
}
