import type { Coerce, Data, Field } from '../plan/plan';
import { bindField, inspectField } from './bind-field';
import { applies, checkRules } from './check-field';
import type { Run } from './run';

/** Honours `@ValidatePromise()`: gives a promise of the bound value, which is checked once it is there. */
export function awaitField(
  field: Field,
  promise: Promise<unknown>,
  holder: object,
  input: Data | undefined,
  run: Run,
  depth: number,
  coerce: Coerce,
): Promise<unknown> {
  const binding = run.fork();
  const bound = promise.then((value) => {
    if (input) return bindField(field, value, holder, input, binding, depth, coerce);
    inspectField(field, value, holder, binding, depth);
    return value;
  });
  // Nobody waits for it if the input fails on other grounds.
  bound.catch(() => {});
  const finish = async (later: Run): Promise<void> => {
    const value = await bound;
    if (!binding.isHalted && !applies(field, value, holder, later)) return;
    later.adopt(binding);
    if (!later.isHalted) checkRules(field, value, holder, later);
  };
  run.wait({ reason: `@ValidatePromise() on ${field.owner}.${field.name}`, isStarted: true, finish });
  return bound;
}
