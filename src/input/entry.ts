import type { ParseOptions } from './options';
import type { Coerce, Data, Plan } from './plan/plan';
import type { Settings } from './plan/settings';
import { bindObject } from './run/bind-shape';
import { conclude } from './run/conclude';
import { isRecord } from './run/kinds';
import { fallbackComplaint } from './run/messages';
import { NO_OPTIONS, Run } from './run/run';

const NO_OBJECT = fallbackComplaint('isObject', 'must be an object');

/** What is coerced in a call: all that the schema or the call asks for. */
export function coerceOf(always: Coerce, { coerce }: ParseOptions): Coerce {
  if (!coerce || always === true) return always;
  if (!Array.isArray(coerce)) return coerce === true || always;
  return always ? [...always, ...coerce] : coerce;
}

/** The function that runs a plan on a whole input. It gives a promise only if `canWait`, and something must wait. */
export function entryOf<T>(
  plan: Plan,
  settings: Settings,
  canWait: boolean,
): (input: unknown, call?: ParseOptions) => T | Promise<T> {
  let idle: Run | undefined;
  return function check(input = {}, call = NO_OPTIONS) {
    // A rule may call this very function, and a run that found something is not used again.
    const run = idle ?? new Run(settings, call);
    idle = undefined;
    run.call = call;
    let value = input;
    if (isRecord(input) || input instanceof plan.Class) {
      value = bindObject(plan, input as Data, run, 1, coerceOf(settings.coerce, call));
    } else {
      run.complain(NO_OBJECT);
    }
    if (run.count > 0) return conclude(run, value as T, canWait);
    run.call = NO_OPTIONS;
    idle = run;
    return value as T;
  };
}
