import { andThen, isThenable, settle } from '../async';
import { InvalidInputError, brokenContract } from '../errors';
import { valuesCheckerOf, type SchemaOptions } from '../input';
import type { Context } from '../pipeline';
import { cannotWait, contractOf } from './arguments';
import type { Method } from './method';
import { mergeRules } from './value-rules';

/** Gives the result back as it is, or a promise of it, if it keeps the contract. */
export type ResultCheck = (result: unknown, context?: Context) => unknown;

/** Undefined where there is no `@Returns`. */
export function resultCheckOf(
  { label, returns, isAsync }: Pick<Method, 'label' | 'returns' | 'isAsync'>,
  options: SchemaOptions,
): ResultCheck | undefined {
  if (returns.length === 0) return undefined;
  const rules = mergeRules(returns, options.groups);
  const broken = (flaw: string, context: Context | undefined, cause?: unknown): Error =>
    brokenContract(`${label} broke its @Returns: ${flaw}.`, { cause, correlationId: context?.correlationId });

  if (rules.length === 0) {
    return (result, context) =>
      andThen(result, (value) => {
        if (value === undefined || value === null) throw broken(`it gave ${value}`, context);
        return value;
      });
  }

  // A result is the program's own: it is not converted, and neither its size nor a key with no rule is a fault.
  const own = { ...options, owner: label, coerce: false, unknown: 'strip', maxItems: Infinity } as const;
  const checker = valuesCheckerOf([{ name: 'result', ...contractOf(rules) }], own);
  if (checker.isAsync && !isAsync) throw cannotWait(label);

  function check(value: unknown, context: Context | undefined, canWait: boolean): unknown {
    const call = context?.coerce ? Object.create(context, { coerce: { value: false } }) : context;
    const start = (): unknown => {
      const checked = checker.check([value], call);
      if (checked instanceof Promise && !canWait) throw cannotWait(label, undefined, checked);
      return checked;
    };
    return settle(
      start,
      () => value,
      (error) => {
        throw error instanceof InvalidInputError ? broken(error.message, context, error) : error;
      },
    );
  }
  return (result, context) =>
    isThenable(result) ? andThen(result, (value) => check(value, context, true)) : check(result, context, isAsync);
}
