import { setOwn } from '../kinds';
import type { Coerce, Data, Field } from '../plan/plan';
import { BlankField, isBlank } from './blank-text';
import type { Run } from './run';
import { bindStep, checkStep } from './steps';

/** One value to check. An item of a rest parameter has a `position`. */
interface Slot {
  readonly field: Field;
  readonly position?: number;
  readonly fork: Run | undefined;
  readonly run: Run;
  value: unknown;
  blank?: BlankField;
}

/** Binds and checks positional values. Rules and transforms see them as one object, under their names. */
export function bindArguments(
  fields: readonly Field[],
  rest: Field | undefined,
  args: unknown[],
  run: Run,
  coerce: Coerce,
): unknown[] {
  const input: Data = {};
  for (const field of fields)
    setOwn(input, field.property, field === rest ? args.slice(field.index) : args[field.index]);
  const holder = { ...input };
  const slots: Slot[] = [];
  for (const field of fields) if (field.isKnown) addSlots(slots, field, field === rest, input[field.property], run);

  let bound = args;
  const store = (slot: Slot, value: unknown): void => {
    const { field, position } = slot;
    if (value === slot.value) return;
    slot.value = value;
    if (position === undefined) holder[field.property] = value;
    if (field === rest && position === undefined) {
      bound = [...fields.slice(0, field.index).map(({ index }) => bound[index]), ...[value].flat()];
    } else {
      if (bound === args) bound = [...args];
      bound[field.index + (position ?? 0)] = value;
    }
  };

  for (const slot of slots) {
    const { field, value: sent, run: own } = slot;
    if (isBlank(field, sent, coerce))
      slot.blank = new BlankField(field, field.preset?.(), holder, input, own, 1, coerce);
    store(
      slot,
      slot.blank ? slot.blank.value : bindStep(field, sent, undefined, holder, input, own, 1, coerce, slot.fork),
    );
    if (own.isHalted) break;
  }

  const isHalted = run.isHalted || slots.some((slot) => slot.run.isHalted);
  if (!isHalted) {
    for (const slot of slots) if (slot.blank?.settle()) store(slot, slot.blank.value);
    for (const { field, value, fork, blank, run: own } of slots) {
      if (blank) blank.check();
      else checkStep(field, value, holder, input, own, coerce, fork);
    }
    for (const slot of slots) if (slot.blank?.finish()) store(slot, slot.blank.value);
  }
  for (const { position, run: own } of slots) {
    if (position === undefined) continue;
    for (const { path, order } of own.findings) {
      path.splice(1, 0, position);
      order.splice(1, 0, position);
    }
    run.adopt(own);
  }
  return bound;
}

function addSlots(slots: Slot[], field: Field, isRest: boolean, value: unknown, run: Run): void {
  const fork = (): Run | undefined => (field.conditions.length > 0 ? run.fork() : undefined);
  if (!isRest || field.shape.collection) slots.push({ field, position: undefined, fork: fork(), run, value });
  else
    (value as unknown[]).forEach((item, at) =>
      slots.push({ field, position: at, fork: fork(), run: run.fork(), value: item }),
    );
}
