import { ConfigurationError } from '../errors';
import {
  binderOf,
  isPlain,
  valuesCheckerOf,
  type ParseOptions,
  type SchemaOptions,
  type ValueContract,
  type ValuesChecker,
} from '../input';
import type { Class, SourceParameter } from '../reflection';
import type { ValueRule } from './declarations';
import { parametersAt, type Method } from './method';
import { demandsPresence, isClassRule, mergeRules } from './value-rules';

/** Gives the arguments to hand to the body, or a promise of them if the method is async. */
export type ArgumentCheck = ValuesChecker['check'];

export const asGiven = (args: unknown[]): unknown[] => args;

export function argumentCheckOf(method: Method, options: SchemaOptions): ArgumentCheck {
  if (method.rules.size === 0) return asGiven;
  const parameters = parametersOf(method);
  const count = Math.max(parameters.length, ...[...method.rules.keys()].map((position) => position + 1));
  const values = Array.from({ length: count }, (_, position): ValueContract => {
    const { name, isRest, hasDefault, literal } = parameters[position] ?? {};
    const rules = mergeRules(method.rules.get(position) ?? [], options.groups);
    // The compiler erases the question mark, so only a default before it shows that a parameter is optional.
    const followsDefault = parameters.slice(0, position).some((earlier) => earlier.hasDefault);
    return {
      ...contractOf(rules),
      name: name ?? position,
      rest: isRest,
      literal,
      // For a rest parameter the compiler emits the type of one item.
      designType: isRest ? undefined : method.types[position],
      optional: hasDefault ? !literal : followsDefault && !demandsPresence(rules),
    };
  });
  const { check, isAsync } = valuesCheckerOf(values, { ...options, owner: method.label });
  if (isAsync && !method.isAsync) throw cannotWait(method.label);
  return withDefaults(check, method, parameters);
}

export function contractOf(rules: readonly ValueRule[]): Pick<ValueContract, 'rules' | 'type'> {
  return { rules: rules.filter((rule) => !isClassRule(rule)) as PropertyDecorator[], type: rules.find(isClassRule) };
}

/** The error for a check that must wait in a method that cannot. It takes over a check that has begun. */
export function cannotWait(label: string, rule = 'a rule', begun?: Promise<unknown>): ConfigurationError {
  begun?.catch(() => {});
  return new ConfigurationError(
    `${label} is sync, but ${rule} in its contract is async. Make the method async, or the rule sync.`,
  );
}

/** Turns plain arguments into instances, and runs no rule. */
export function argumentBinderOf(method: Method): (args: unknown[]) => unknown[] {
  const types = [...method.rules].flatMap(([position, levels]) => {
    const Type: Class | undefined = levels.flat().find(isClassRule);
    return Type ? [[position, binderOf(Type)] as const] : [];
  });
  if (types.length === 0) return asGiven;
  const binders = new Map(types);
  const parameters = parametersOf(method);
  const last = parameters.at(-1)?.isRest ? parameters.length - 1 : Infinity;
  const bindAll = (args: unknown[]): unknown[] =>
    args.map((argument, position) => {
      const binder = binders.get(Math.min(position, last));
      const bind = (value: unknown): unknown => (binder && isPlain(value) ? binder(value, {}) : value);
      return binder && Array.isArray(argument) ? argument.map(bind) : bind(argument);
    });
  return withDefaults(bindAll, method, parameters);
}

/** An override that only passes its arguments on says nothing about them, so the one that it overrides is read. */
function parametersOf({ levels }: Method): readonly SourceParameter[] {
  for (const level of levels) {
    const parameters = parametersAt(level);
    if (parameters && (level.declaration?.rules.size || parameters.some(({ isRest }) => !isRest))) return parameters;
  }
  return levels.map(parametersAt).find(Boolean) ?? [];
}

function withDefaults<R>(
  check: (args: unknown[], call?: ParseOptions) => R,
  { rules }: Method,
  parameters: readonly SourceParameter[],
): typeof check {
  const defaults = parameters.flatMap(({ literal }, position) =>
    literal && rules.has(position) ? [{ position, value: literal.value }] : [],
  );
  if (defaults.length === 0) return check;
  const length = defaults.at(-1)!.position + 1;
  return function checkWithDefaults(args, call) {
    let filled = args;
    for (const { position, value } of defaults) {
      if (args[position] !== undefined) continue;
      if (filled === args) filled = copyOf(args, length);
      filled[position] = typeof value === 'object' ? structuredClone(value) : value;
    }
    return check(filled, call);
  };
}

/** An array that grows afterwards is allocated twice. */
function copyOf(args: readonly unknown[], leastLength: number): unknown[] {
  const copy = new Array<unknown>(Math.max(args.length, leastLength));
  for (let at = 0; at < copy.length; at++) copy[at] = args[at];
  return copy;
}
