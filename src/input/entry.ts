import type { ParseOptions } from './options';
import type { Coerce, Data, Plan } from './plan/plan';
import type { Settings } from './plan/settings';
import { NO_OPTIONS, Run } from './run/run';

/** What is coerced in a call: all that the schema or the call asks for. */
export function coerceOf(always: Coerce, { coerce }: ParseOptions): Coerce {
  if (!coerce || always === true) return always;
  if (!Array.isArray(coerce)) return coerce === true || always;
  return always ? [...always, ...coerce] : coerce;
}

/** The function that runs a plan on a whole input. If the run finds anything, `end` has the last word. */
export function entryOf<T, E>(
  plan: Plan,
  settings: Settings,
  end: (run: Run, value: T) => E,
): (input: unknown, call?: ParseOptions) => T | E {
  const always = settings.coerce;
  let shared = new Run(settings, NO_OPTIONS);
  return function check(input = {}, call = NO_OPTIONS) {
    // It is taken if a rule is calling this very function, or if a fault ended the last call.
    if (shared.isTaken) shared = new Run(settings, call);
    const run = shared;
    run.take(call, input);
    // Anything but an object is refused like an array.
    const data = typeof input === 'object' && input !== null ? input : [];
    const value = plan.bind(data as Data, run, 1, call.coerce ? coerceOf(always, call) : always) as T;
    if (run.count > 0) {
      shared = new Run(settings, NO_OPTIONS);
      return end(run, value);
    }
    run.release();
    return value;
  };
}
