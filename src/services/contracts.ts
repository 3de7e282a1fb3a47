import { ConfigurationError } from '../errors';
import type { MarkDecorator, Principal } from '../pipeline';
import { classOf, forParameters, isAsyncFunction, requireLegacyDecorators, type Class } from '../reflection';
import { watch } from './coverage';
import { declarationAt, placeOf, type Key, type ValueRule } from './declarations';
import { isClassRule, requireRules } from './value-rules';

/** For a parameter, or for a setter: `tsc` drops the decorators of a setter's parameter unless the setter has one too. */
export type ArgumentDecorator = (
  target: object,
  key: string | symbol | undefined,
  positionOrSetter: number | PropertyDescriptor,
) => void;

/**
 * Holds a parameter, or the value of the setter that it stands on, to class-validator rules: `@Arg(IsInt(), Min(1))`.
 * On a rest parameter they hold for each item. It needs `@Checked()`, or the class in a bus's `services`.
 */
export function Arg(...rules: [ValueRule, ...ValueRule[]]): ArgumentDecorator {
  return forParameters<ArgumentDecorator>((holder, key, position) => addRules('Arg', rules, holder, key, position));
}

/** Binds a parameter, or each item of an array, to a class and checks it deeply. The body gets the instance. */
export function Valid(Class: Class): ArgumentDecorator {
  return forParameters<ArgumentDecorator>((holder, key, position) => {
    if (!isClassRule(Class)) {
      throw new ConfigurationError(
        `@Valid on ${placeOf(holder, key)} was given no class. Write @Valid(TheClass), and look for a circular import.`,
      );
    }
    addRules('Valid', [Class], holder, key, position);
  });
}

function addRules(
  name: string,
  rules: readonly ValueRule[],
  holder: object,
  key: Key,
  at: number | PropertyDescriptor,
): void {
  const position = (typeof at === 'object' && at.set ? 0 : at) as number;
  const subject = requireParameter(name, holder, key, position);
  if (rules.length === 0) throw new ConfigurationError(`${subject} has no rule. Give one, such as IsInt().`);
  requireRules(rules, subject);
  const { rules: byPosition } = declarationAt(holder, key);
  byPosition.set(position, [...rules, ...(byPosition.get(position) ?? [])]);
  watch(classOf(holder));
}

function requireParameter(name: string, holder: object, key: Key, position: unknown): string {
  requireLegacyDecorators(name, key);
  if (typeof position === 'number') return `@${name} on parameter ${position + 1} of ${placeOf(holder, key)}`;
  throw new ConfigurationError(`@${name} stands on ${placeOf(holder, key)}. Move it to a parameter.`);
}

/**
 * Marks the parameter of a service's method that says who is calling: a principal or its id, or anything that
 * `principalOf` turns into one. It wins over the caller of the enclosing call.
 */
export function Caller<T = Principal | string | number>(
  principalOf?: (argument: T) => Principal | undefined,
): ParameterDecorator {
  return forParameters((holder, key, position) => {
    const subject = requireParameter('Caller', holder, key, position);
    const declaration = declarationAt(holder, key);
    if (typeof holder === 'function' || declaration.caller) {
      throw new ConfigurationError(`${subject} cannot apply. Put it on one parameter of an instance method.`);
    }
    declaration.caller = { position, principalOf: principalOf ?? ((argument) => argument) };
  });
}

/**
 * Holds the result of a method, a getter or a handler to rules or to a class, once it has come. With none, the result
 * must not be `undefined` or `null`. A breach is an `UnexpectedError`, and the result is never changed.
 */
export function Returns(...rules: ValueRule[]): MarkDecorator {
  return (holder, key, descriptor) => {
    requireLegacyDecorators('Returns', key);
    const subject = `@Returns on ${key === undefined ? classOf(holder).name : placeOf(holder, key)}`;
    if (key !== undefined && typeof (descriptor?.value ?? descriptor?.get) !== 'function') {
      throw new ConfigurationError(`${subject} cannot apply. Move it to a method or a getter.`);
    }
    requireRules(rules, subject);
    const declaration = declarationAt(holder, key);
    declaration.returns = [...rules, ...(declaration.returns ?? [])];
    if (key !== undefined) watch(classOf(holder));
  };
}

/**
 * Marks a sync method that must give `true` after construction and after each outermost checked call that succeeds.
 * Anything else, or a throw, is an `UnexpectedError`.
 */
export function Invariant(): <M extends () => boolean>(
  prototype: object,
  method: string | symbol,
  descriptor: TypedPropertyDescriptor<M>,
) => void {
  return (holder, key, descriptor) => {
    requireLegacyDecorators('Invariant', key);
    if (typeof holder === 'function' || typeof descriptor?.value !== 'function' || isAsyncFunction(descriptor.value)) {
      throw new ConfigurationError(
        `@Invariant on ${placeOf(holder, key)} cannot apply. Put it on a sync instance method.`,
      );
    }
    declarationAt(holder, key).isInvariant = true;
    watch(classOf(holder));
  };
}

/** Keeps a method, a handler or all methods of a class out of the call trail. */
export function NoTrail(): MarkDecorator {
  return (holder, key) => {
    requireLegacyDecorators('NoTrail', key);
    declarationAt(holder, key).leavesNoTrail = true;
  };
}
