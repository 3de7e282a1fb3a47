import type { Coerce, Data, Field } from '../plan/plan';
import { coerces } from './coerce';
import { explain } from './explain';
import { bindTransformed } from './transform';
import { bindField, fillField, inspectField } from './bind-field';
import { applies, checkRules, checkType, placeField } from './check-field';
import { awaitField } from './promised';
import type { Run } from './run';

// Each step does all of its work for one field, and puts what it finds under that field. Without generated code
// a plan is a series of them. Generated code handles the usual cases itself and calls them for the rest.

/**
 * Gives the value that a field gets, from what was sent or else from its default. A field with conditions reports
 * to a `fork`, because they can be judged only once the whole object is bound.
 */
export function bindStep(
  field: Field,
  sent: unknown,
  preset: unknown,
  holder: object,
  input: Data,
  run: Run,
  depth: number,
  coerce: Coerce,
  fork: Run | undefined,
): unknown {
  const isPrimitive = typeof sent !== 'object' && sent !== undefined;
  if (run.isHalted || (isPrimitive && !coerce && !field.transform && field.shape.content.kind === 'free')) return sent;
  const own = fork ?? run;
  const mark = own.count;
  let value = sent === undefined ? preset : sent;
  if (field.awaits && value instanceof Promise) value = bindLater(field, value, holder, input, own, depth, coerce);
  else if (sent === undefined) value = fillField(field, preset, holder, input, own, depth);
  else value = bindField(field, sent, holder, input, own, depth, coerce);
  if (own.count !== mark) placeField(field, input, own, mark);
  if (fork?.isHalted) run.adopt(fork);
  return value;
}

/** The rest of `bindStep`, for a value whose transforms have run. */
export function transformedStep(
  field: Field,
  value: unknown,
  holder: object,
  input: Data,
  run: Run,
  depth: number,
  coerce: Coerce,
): unknown {
  const mark = run.count;
  const site = { field, holder, input, coerce: coerces(field, coerce) };
  const bound = run.admitsRepeats(value) ? bindTransformed(value, site, run, depth + 1) : value;
  if (run.count !== mark) placeField(field, input, run, mark);
  return bound;
}

/** Runs the field's rules on its bound value, if its conditions hold. It gives whether they do. */
export function checkStep(
  field: Field,
  value: unknown,
  holder: object,
  input: Data | undefined,
  run: Run,
  coerce: Coerce,
  fork: Run | undefined,
): boolean {
  const mark = run.count;
  const isPromised = field.awaits && value instanceof Promise;
  const isChecked = isPromised || applies(field, value, holder, run);
  if (!isChecked) checkType(field, value, holder, run);
  else if (!isPromised) checkRules(field, value, holder, run);
  if (run.count !== mark) {
    explain(field, value, coerces(field, coerce), run, mark);
    placeField(field, input, run, mark);
  }
  if (fork && isChecked) run.adopt(fork);
  else if (fork?.failures) run.adoptOnly(fork, ({ isUnconditional }) => isUnconditional);
  return isChecked;
}

/** `checkStep` for each of some fields without conditions. */
export function checkSteps(
  fields: readonly Field[],
  values: readonly unknown[],
  holder: object,
  input: Data,
  run: Run,
  coerce: Coerce,
): void {
  for (let at = 0; at < fields.length; at++) checkStep(fields[at]!, values[at], holder, input, run, coerce, undefined);
}

/** All that is left of `checkStep` for a value that passes its rules: a condition that throws is an issue. */
export function conditionsStep(field: Field, value: unknown, holder: object, input: Data, run: Run): void {
  const mark = run.count;
  applies(field, value, holder, run);
  if (run.count !== mark) placeField(field, input, run, mark);
}

/** Checks what is nested in a value that an instance holds. */
export function inspectStep(field: Field, value: unknown, holder: object, run: Run, depth: number): void {
  const mark = run.count;
  inspectField(field, value, holder, run, depth);
  if (run.count !== mark) placeField(field, undefined, run, mark);
}

/** Checks a value that an instance holds, and what is nested in it, if the field's conditions hold. */
export function inspectAndCheckStep(field: Field, value: unknown, holder: object, run: Run, depth: number): void {
  const mark = run.count;
  if (field.awaits && value instanceof Promise) {
    bindLater(field, value, holder, undefined, run, depth, false);
  } else if (applies(field, value, holder, run)) {
    inspectField(field, value, holder, run, depth);
    const beforeRules = run.count;
    if (!run.isHalted) checkRules(field, value, holder, run);
    if (run.count !== beforeRules) explain(field, value, false, run, beforeRules);
  } else {
    checkType(field, value, holder, run);
  }
  if (run.count !== mark) placeField(field, undefined, run, mark);
}

/** A function of its own, because a closure would make every call of a step allocate. */
function bindLater(
  field: Field,
  promise: Promise<unknown>,
  holder: object,
  input: Data | undefined,
  run: Run,
  depth: number,
  coerce: Coerce,
): Promise<unknown> {
  return awaitField(field, promise, holder, run, (value, later) =>
    input
      ? bindField(field, value, holder, input, later, depth, coerce)
      : inspectField(field, value, holder, later, depth),
  );
}
