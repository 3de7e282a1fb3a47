import { inheritedMember, layoutOf } from '../plan/layout';
import type { Coerce, Data, Field, Plan } from '../plan/plan';
import { bindField, fillField, inspectField, UNREADABLE } from './bind-field';
import { applies, checkRules, placeField } from './check-field';
import { checkObject } from './check-object';
import { instanceKeysOf, refuseExtraKeys, strayKeysOf } from './keys';
import { awaitField } from './promised';
import type { Run } from './run';

/** Runs a plan's `bind` without generating code. */
export function interpretBind(plan: Plan): Plan['bind'] {
  const { Class, fields } = plan;
  const { construction, Construct, declared } = layoutOf(Class);
  const byKey = new Map(fields.flatMap((field) => field.keys.map((key) => [key, field.index] as const)));
  const members = fields.map(({ property }) => inheritedMember(Class, property));
  const others = declared.filter((key) => !fields.some(({ property }) => property === key));
  const handleStrays = strayKeysOf(plan);
  const isConstructed = construction === 'construct' || (construction === 'copy' && members.some(Boolean));

  return function bind(input, run, depth, coerce) {
    if (!run.admits(depth, 0)) return input;
    const failures = run.failures;
    const values: unknown[] = new Array(fields.length);
    let hasStrays = false;
    for (const key of Object.keys(input)) {
      const index = byKey.get(key);
      if (index === undefined || values[index] !== undefined) hasStrays = true;
      else values[index] = input[key];
    }

    const presets = construction === 'bare' ? undefined : new Construct();
    const instance: Data = isConstructed ? presets! : Object.create(Class.prototype);
    let forks: Run[] | undefined;
    for (const field of fields) {
      const { index, property } = field;
      const own = field.conditions.length > 0 ? ((forks ??= [])[index] = run.fork()) : run;
      const mark = own.count;
      const member = members[index];
      const preset = !member && presets && Object.hasOwn(presets, property) ? presets[property] : undefined;
      const value = (values[index] = valueOf(field, values[index], preset, instance, input, own, depth, coerce));
      if (member) assign(member, instance, property, value, own);
      else if (value !== undefined) instance[property] = value;
      else if (isConstructed) delete instance[property];
      if (own.count !== mark) placeField(field, input, own, mark);
      if (own.isHalted && own !== run) run.adopt(own);
      if (run.isHalted) return instance;
    }
    for (const key of others) {
      if (presets?.[key] !== undefined) instance[key] = presets[key];
      else if (isConstructed) delete instance[key];
    }
    if (hasStrays) handleStrays(input, instance, run, depth);
    if (run.isHalted || plan.mode !== 'check') return instance;

    for (const field of fields) {
      const mark = run.count;
      const value = members[field.index] ? read(instance, field.property, run) : values[field.index];
      if (members[field.index] && values[field.index] === undefined) inspectField(field, value, instance, run, depth);
      const isChecked = !run.isHalted && checkValue(field, value, instance, run);
      if (run.count !== mark) placeField(field, input, run, mark);
      if (isChecked && forks?.[field.index]) run.adopt(forks[field.index]!);
    }
    if (run.failures === failures) checkObject(plan, instance, input, run);
    return instance;
  };
}

/** Runs a plan's `inspect` without generating code. */
export function interpretInspect(plan: Plan): Plan['inspect'] {
  const allowed = instanceKeysOf(plan);
  const isBuiltIn = plan.fields.map(({ property }) => property in Object.prototype);

  return function inspect(object, run, depth) {
    if (!run.admits(depth, 0)) return;
    const failures = run.failures;
    if (allowed) refuseExtraKeys(plan, allowed, object, run);
    for (const field of plan.fields) {
      const mark = run.count;
      const isAbsent = isBuiltIn[field.index] && object[field.property] === ({} as Data)[field.property];
      const value = isAbsent ? undefined : read(object, field.property, run);
      if (field.awaits && value instanceof Promise) {
        awaitField(field, value, object, undefined, run, depth, false);
      } else if (applies(field, value, object, run)) {
        inspectField(field, value, object, run, depth);
        if (!run.isHalted) checkRules(field, value, object, run);
      }
      if (run.count !== mark) placeField(field, undefined, run, mark);
      if (run.isHalted) return;
    }
    if (run.failures === failures) checkObject(plan, object, undefined, run);
  };
}

/** The value that a field gets, from what was sent or else from its default. */
export function valueOf(
  field: Field,
  sent: unknown,
  preset: unknown,
  holder: object,
  input: Data,
  run: Run,
  depth: number,
  coerce: Coerce,
): unknown {
  if (field.awaits && (sent ?? preset) instanceof Promise) {
    return awaitField(field, (sent ?? preset) as Promise<unknown>, holder, input, run, depth, coerce);
  }
  if (sent === undefined) return fillField(field, preset, holder, input, run, depth);
  const isReady = typeof sent !== 'object' && !coerce && !field.transform && field.shape.content.kind === 'free';
  return isReady ? sent : bindField(field, sent, holder, input, run, depth, coerce);
}

/** Runs the field's rules on its bound value, and tells whether its conditions hold. */
export function checkValue(field: Field, value: unknown, holder: object, run: Run): boolean {
  if (field.awaits && value instanceof Promise) return true;
  if (!applies(field, value, holder, run)) return false;
  checkRules(field, value, holder, run);
  return true;
}

/** As in class-transformer, what is sent for a method or a getter is dropped. */
function assign(member: PropertyDescriptor, instance: Data, property: string, value: unknown, run: Run): void {
  if (value === undefined || (member.get && !member.set) || typeof member.value === 'function') return;
  try {
    instance[property] = value;
  } catch {
    run.complain(UNREADABLE);
  }
}

function read(object: Data, property: string, run: Run): unknown {
  try {
    return object[property];
  } catch {
    run.complain(UNREADABLE);
    return undefined;
  }
}
