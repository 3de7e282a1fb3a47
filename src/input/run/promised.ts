import { ConfigurationError } from '../../errors';
import type { Field } from '../plan/plan';
import { applies, checkRules, checkType } from './check-field';
import { explain } from './explain';
import type { Run } from './run';

/** Honours `@ValidatePromise()`: gives a promise of what `bind` makes of the value, which is checked once it is there. */
export function awaitField(
  field: Field,
  promise: Promise<unknown>,
  holder: object,
  run: Run,
  bind: (value: unknown, run: Run) => unknown,
): Promise<unknown> {
  const binding = run.fork();
  const bound = promise.then((value) => (binding.admitsRepeats(value) ? bind(value, binding) : value));
  // Nobody waits for it if the input fails on other grounds.
  bound.catch(() => {});
  const finish = async (later: Run): Promise<void> => {
    const value = await bound;
    if (!binding.isHalted && !applies(field, value, holder, later)) {
      later.adoptOnly(binding, ({ isUnconditional }) => isUnconditional);
      return checkType(field, value, holder, later);
    }
    later.adopt(binding);
    if (later.isHalted) return;
    const mark = later.count;
    checkRules(field, value, holder, later);
    explain(field, value, false, later, mark);
  };
  run.wait({ reason: `@ValidatePromise() on ${field.owner}.${field.name}`, isStarted: true, finish });
  return bound;
}

/** The problem that rules would judge a promise, which is never empty, in place of its value. */
export function asyncTransformProblem({ owner, property }: Pick<Field, 'owner' | 'property'>): string {
  return `A @Transform of ${owner}.${property} is async, so its rules would see a promise. Make it sync, or add @ValidatePromise().`;
}

/** Deals with a promise that a transform gave. */
export const awaitTransformed: typeof awaitField = (field, promise, holder, run, bind) => {
  if (field.awaits) return awaitField(field, promise, holder, run, bind);
  if (field.rules.length === 0) return promise;
  promise.catch(() => {});
  throw new ConfigurationError(asyncTransformProblem(field));
};
