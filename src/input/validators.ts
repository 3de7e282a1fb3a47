import { ConfigurationError } from '../errors';
import { isClass, lineageOf, type AbstractClass, type Class } from '../reflection';
import { ownDeclarations } from './metadata/declarations';
import { carriedSchemaOf } from './standard/carried-schemas';

/**
 * Reports one issue. `path` leads from the checked object to the value, and `[]` means the object itself.
 * `rule` defaults to the name of the validator class or of the marked method.
 */
export type Report = (path: string | readonly (string | number)[], message: string, rule?: string) => void;

/** Checks a whole `T` whose properties have passed their rules. What it throws is a fault, not an issue. */
export interface Validator<T> {
  /** Declare it `async` if it waits: it then runs only after all sync checks of the input have passed. */
  validate(value: T, report: Report): void | Promise<void>;
}

/** Where a validator or a self-check applies. */
export interface CheckOptions {
  /** As for a rule: it runs when one of these groups is chosen, or none at all. By default it always runs. */
  readonly groups?: readonly string[];
}

const subjects = new WeakMap<Class, CheckOptions & { Subject: Class }>();
const validated = new WeakSet<Class>();
const selfChecks = new WeakMap<Class, Map<string | symbol, CheckOptions>>();

/**
 * Marks a class as a validator of `Subject` and its subclasses, wherever they appear in input.
 * It runs in each schema that lists it in `validators`.
 */
export function Validates<T extends object>(
  Subject: AbstractClass<T>,
  options: CheckOptions = {},
): (Class: Class<Validator<T>>) => void {
  return (Class) => {
    if (!isClass(Subject)) {
      throw new ConfigurationError(`@Validates on ${Class.name} was given no class. Look for a circular import.`);
    }
    subjects.set(Class, { ...options, Subject });
    validated.add(Subject);
  };
}

/** Marks a method with which a class checks itself, as a `Validator` would. The method is given a `Report`. */
export function SelfCheck(
  options: CheckOptions = {},
): <M extends (report: Report) => void | Promise<void>>(
  prototype: object,
  method: string | symbol,
  descriptor: TypedPropertyDescriptor<M>,
) => void {
  return (prototype, method, descriptor) => {
    const Class = (typeof prototype === 'function' ? prototype : prototype.constructor) as Class;
    if (typeof prototype === 'function' || typeof descriptor?.value !== 'function') {
      throw new ConfigurationError(`@SelfCheck() on ${Class.name}.${String(method)} must stand on an instance method.`);
    }
    selfChecks.set(Class, (selfChecks.get(Class) ?? new Map()).set(method, options));
  };
}

/** What `@Validates` says on the class or its nearest marked ancestor. */
export function subjectOf(Class: Class): (CheckOptions & { Subject: Class }) | undefined {
  return lineageOf(Class)
    .map((level) => subjects.get(level))
    .findLast(Boolean);
}

/** The marked methods, inherited ones included. */
export function selfChecksOf(lineage: readonly Class[]): Map<string | symbol, CheckOptions> {
  return new Map(lineage.flatMap((level) => [...(selfChecks.get(level) ?? [])]));
}

/** Whether the class or an ancestor has a rule, a schema or a self-check, or is named by some `@Validates`. */
export function hasRules(Class: Class): boolean {
  return (
    !!carriedSchemaOf(Class) ||
    lineageOf(Class).some((level) => ownDeclarations(level).length > 0 || selfChecks.has(level) || validated.has(level))
  );
}
