import { ConfigurationError } from '../../errors';
import { schemaOf, type ParseOptions, type SchemaOptions } from '../../input';
import {
  Contracts,
  defineMark,
  nearestValues,
  neverWaiting,
  targetOf,
  type HandlerDecorator,
  type Mark,
  type Next,
  type Wiring,
} from '../../pipeline';
import type { Class } from '../../reflection';
import { Rules, askBusinessRules } from './business-rules';

/** Options of `validation()`: those of `schemaOf`, with the bus's container to inject from. */
export type ValidationOptions = Omit<SchemaOptions, 'inject'>;

/** Chooses the validation groups of one operation, in place of those of `validation()`. */
export const Groups: Mark<readonly string[], string[]> = defineMark('Groups', (...groups: string[]) => groups, {
  enforcedBy: 'validation()',
});

/**
 * Turns input into a valid instance, or checks a method's arguments, or throws `InvalidInputError`.
 * Within each attempt it asks the `@Rules`, and holds the result to `@Returns`.
 */
export function validation(options: ValidationOptions = {}): HandlerDecorator {
  return {
    name: 'validation',
    stage: 'input',
    binds: true,
    enforces: [Rules, Groups, Contracts],
    verify: () => problemsWith(options),
    layers: [
      { stage: 'rules', wrap: askBusinessRules },
      { stage: 'rules', wrap: (next, operation) => checkResult(next, operation, options) },
    ],
    wrap(next, operation) {
      const target = targetOf(operation);
      if (target.whyUnchecked) {
        operation.explain(target.whyUnchecked);
        return next;
      }
      const own = optionsFor(operation, options);
      const { unknown = 'reject', groups } = own;
      operation.explain([`unknown keys: ${unknown}`, ...(groups ? [`groups: ${String(groups)}`] : [])].join(', '));
      return neverWaiting(target.checkInput(next, own));
    },
  };
}

function optionsFor(operation: Wiring, shared: ValidationOptions): SchemaOptions {
  const options = { ...shared, ...targetOf(operation).schemaOptions };
  const chosen = operation.marks(Groups);
  const groups = chosen.length > 0 ? nearestValues(chosen).flat() : options.groups;
  const inject = <T>(Class: Class<T>): ((call: ParseOptions) => T) =>
    operation.inject(Class) as (call: ParseOptions) => T;
  return { ...options, groups, inject };
}

function checkResult(next: Next, operation: Wiring, options: ValidationOptions): Next {
  const checking = targetOf(operation).checkResult(next, optionsFor(operation, options));
  if (checking !== next) operation.explain('@Returns');
  return checking;
}

/** Planning a class with nothing in it judges the options alone, also on a bus that has no message. */
function problemsWith(options: ValidationOptions): string[] {
  try {
    schemaOf(class Empty {}, { ...options, inject: () => () => undefined as never });
    return [];
  } catch (error) {
    if (error instanceof ConfigurationError) return error.problems;
    throw error;
  }
}
