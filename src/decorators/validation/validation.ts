import type { InjectionToken } from 'tsyringe';
import { ConfigurationError } from '../../errors';
import { schemaOf, type Class, type ParseOptions, type SchemaOptions } from '../../input';
import { checkerOf } from '../../input/schema';
import { defineMark, type HandlerDecorator, type Mark } from '../../pipeline';
import { nearestValues } from '../../pipeline/marks';
import { Rules, askBusinessRules } from './business-rules';

/** Options of `validation()`: those of `schemaOf`, with the bus's container to inject from. */
export type ValidationOptions = Omit<SchemaOptions, 'inject'>;

/** Chooses the validation groups of one operation, in place of those of `validation()`. */
export const Groups: Mark<readonly string[], string[]> = defineMark('Groups', (...groups: string[]) => groups, {
  enforcedBy: 'validation()',
});

/** Turns input into a valid instance or throws `InvalidInputError`, and asks the `@Rules` within each attempt. */
export function validation(options: ValidationOptions = {}): HandlerDecorator {
  return {
    name: 'validation',
    stage: 'input',
    binds: true,
    enforces: [Rules, Groups],
    verify: () => problemsWith(options),
    layers: [{ stage: 'rules', wrap: askBusinessRules }],
    wrap(next, operation) {
      if (!operation.messageClass) return next;
      const chosen = operation.marks(Groups);
      const groups = chosen.length > 0 ? nearestValues(chosen).flat() : options?.groups;
      const inject = <T>(Class: Class<T>): ((call: ParseOptions) => T) =>
        operation.inject(Class as InjectionToken<T>) as (call: ParseOptions) => T;
      const check = checkerOf(operation.messageClass, { ...options, groups, inject });
      operation.explain(
        [`unknown keys: ${options?.unknown ?? 'reject'}`, ...(groups ? [`groups: ${String(groups)}`] : [])].join(', '),
      );

      return function validation(input, context) {
        const message = check(input, context);
        return message instanceof Promise ? message.then((valid) => next(valid, context)) : next(message, context);
      };
    },
  };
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
