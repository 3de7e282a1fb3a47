import type { Class } from '../../reflection';
import { inheritedMember, layoutOf } from '../plan/layout';
import type { Data, Field, Plan, Test } from '../plan/plan';
import { limitsFirst } from '../plan/text-length';
import { readMember, writeMember } from './accessors';
import { needsBinding } from './bind-shape';
import { BlankField, isBlank } from './blank-text';
import { coerces } from './coerce';
import { checkObject } from './check-object';
import { instanceKeysOf, refuseExtraKeys, strayKeysOf } from './keys';
import type { Run } from './run';
import { bindStep, checkStep, inspectAndCheckStep, inspectStep } from './steps';

/** What the usual case needs of a field. Fields and rules come in many forms, which makes reading them slow. */
interface Slot {
  readonly field: Field;
  readonly property: string;
  readonly member: PropertyDescriptor | undefined;
  /** Whether a primitive that is not coerced is taken as it is. */
  readonly takesPrimitives: boolean;
  /** All its rules, if none needs the user's code. A value that passes them needs no step. */
  readonly tests: readonly Test[] | undefined;
}

function slotOf(field: Field, Class: Class): Slot {
  const { property, rules, conditions, transform, shape, awaits } = field;
  const isUnconditional = conditions.length === 0 && !awaits;
  const isBuiltIn = rules.every(({ test, each, condition }) => test && !each && !condition);
  return {
    field,
    property,
    member: inheritedMember(Class, property),
    takesPrimitives: isUnconditional && !transform && shape.content.kind === 'free',
    tests: isUnconditional && isBuiltIn ? limitsFirst(rules).map(({ test }) => test!) : undefined,
  };
}

function passes(tests: Slot['tests'], value: unknown): boolean {
  if (tests === undefined) return false;
  for (let at = 0; at < tests.length; at++) if (!tests[at]!(value)) return false;
  return true;
}

/** Runs a plan's `bind` without generating code. */
export function interpretBind(plan: Plan): Plan['bind'] {
  const { Class, fields } = plan;
  const { construction, Construct, declared } = layoutOf(Class);
  const byKey = new Map(fields.flatMap((field) => field.keys.map((key) => [key, field.index] as const)));
  const slots = fields.map((field) => slotOf(field, Class));
  const { prototype } = Class;
  const others = declared.filter((key) => !fields.some(({ property }) => property === key));
  const handleStrays = strayKeysOf(plan);
  const isConstructed = construction === 'construct';
  const isChecking = plan.mode === 'check';

  return function bind(input, run, depth, coerce) {
    if (input.constructor !== Object && !needsBinding(plan, input, run, depth)) return input;
    if (!run.admits(depth, 0) || !run.reads(fields.length)) return input;
    const failures = run.failures;
    const values: unknown[] = new Array(fields.length);
    let hasStrays = false;
    for (const key in input) {
      if (!Object.prototype.hasOwnProperty.call(input, key)) continue;
      const index = byKey.get(key);
      if (index === undefined || values[index] !== undefined) hasStrays = true;
      else values[index] = input[key];
    }

    const presets = construction === 'bare' ? undefined : new Construct();
    const instance: Data = isConstructed ? presets! : Object.create(prototype);
    let forks: Run[] | undefined;
    let blanks: BlankField[] | undefined;
    for (let index = 0; index < slots.length; index++) {
      const { field, property, member, takesPrimitives } = slots[index]!;
      let value = values[index];
      if (!takesPrimitives || coerce || typeof value === 'object' || value === undefined) {
        const preset = presets && Object.hasOwn(presets, property) ? presets[property] : undefined;
        if ((isChecking || coerces(field, coerce)) && isBlank(field, value, coerce)) {
          const blank = ((blanks ??= [])[index] = new BlankField(field, preset, instance, input, run, depth, coerce));
          if (!member) store(instance, property, blank.value);
          continue;
        }
        const fork = field.conditions.length > 0 ? ((forks ??= [])[index] = run.fork()) : undefined;
        value = values[index] = bindStep(field, value, preset, instance, input, run, depth, coerce, fork);
      }
      if (member) writeMember(member, field, value, instance, input, run);
      else if (value !== undefined) instance[property] = value;
      else if (isConstructed) delete instance[property];
    }
    for (const key of others) {
      if (presets?.[key] !== undefined) instance[key] = presets[key];
      else if (isConstructed) delete instance[key];
    }
    if (hasStrays) handleStrays(input, instance, run, depth);
    if (blanks && !run.isHalted) settleBlanks(blanks, slots, instance, input, run);
    if (!isChecking) return instance;

    for (let index = 0; index < slots.length; index++) {
      const { field, member, tests } = slots[index]!;
      const value = member && !run.isHalted ? readMember(field, instance, input, run) : values[index];
      const blank = blanks?.[index];
      if (blank && !run.isHalted) {
        if (member) blank.value = value;
        blank.check();
        continue;
      }
      if (value !== values[index]) inspectStep(field, value, instance, run, depth);
      if (run.isHalted) return instance;
      if (!passes(tests, value)) checkStep(field, value, instance, input, run, coerce, forks?.[index]);
    }
    if (blanks) finishBlanks(blanks, slots, instance);
    if (run.failures === failures) checkObject(plan, instance, input, run);
    return instance;
  };
}

function store(instance: Data, property: string, value: unknown): void {
  if (value === undefined) delete instance[property];
  else instance[property] = value;
}

/** `blanks` has a hole for each other field. A setter is called once, with the value that is settled. */
function settleBlanks(blanks: BlankField[], slots: Slot[], instance: Data, input: Data, run: Run): void {
  blanks.forEach((blank, index) => {
    const { field, property, member } = slots[index]!;
    const isDropped = blank.settle();
    if (member) writeMember(member, field, blank.value, instance, input, run);
    else if (isDropped) store(instance, property, blank.value);
  });
}

function finishBlanks(blanks: BlankField[], slots: Slot[], instance: Data): void {
  blanks.forEach((blank, index) => {
    const { property, member } = slots[index]!;
    if (!member && blank.finish()) store(instance, property, blank.value);
  });
}

/** Runs a plan's `inspect` without generating code. */
export function interpretInspect(plan: Plan): Plan['inspect'] {
  const allowed = instanceKeysOf(plan);

  return function inspect(object, run, depth) {
    if (!run.admits(depth, 0) || !run.reads(plan.fields.length)) return;
    const failures = run.failures;
    if (allowed) refuseExtraKeys(plan, allowed, object, run);
    for (const field of plan.fields) {
      inspectAndCheckStep(field, readMember(field, object, undefined, run), object, run, depth);
      if (run.isHalted) return;
    }
    if (run.failures === failures) checkObject(plan, object, undefined, run);
  };
}
