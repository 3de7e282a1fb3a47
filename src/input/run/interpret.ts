import { inheritedMember, layoutOf } from '../plan/layout';
import type { Data, Plan } from '../plan/plan';
import { readMember, writeMember } from './accessors';
import { needsBinding } from './bind-shape';
import { checkObject } from './check-object';
import { instanceKeysOf, refuseExtraKeys, strayKeysOf } from './keys';
import type { Run } from './run';
import { bindStep, checkStep, inspectAndCheckStep, inspectStep } from './steps';

/** Runs a plan's `bind` without generating code. */
export function interpretBind(plan: Plan): Plan['bind'] {
  const { Class, fields } = plan;
  const { construction, Construct, declared } = layoutOf(Class);
  const byKey = new Map(fields.flatMap((field) => field.keys.map((key) => [key, field.index] as const)));
  const members = fields.map(({ property }) => inheritedMember(Class, property));
  const others = declared.filter((key) => !fields.some(({ property }) => property === key));
  const handleStrays = strayKeysOf(plan);
  const isConstructed = construction === 'construct';

  return function bind(input, run, depth, coerce) {
    if (input.constructor !== Object && !needsBinding(plan, input, run, depth)) return input;
    if (!run.admits(depth, 0)) return input;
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
    const instance: Data = isConstructed ? presets! : Object.create(Class.prototype);
    let forks: Run[] | undefined;
    for (const field of fields) {
      const { index, property } = field;
      const member = members[index];
      const fork = field.conditions.length > 0 ? ((forks ??= [])[index] = run.fork()) : undefined;
      const preset = presets && Object.hasOwn(presets, property) ? presets[property] : undefined;
      const value = (values[index] = bindStep(field, values[index], preset, instance, input, run, depth, coerce, fork));
      if (member) writeMember(member, field, value, instance, input, run);
      else if (value !== undefined) instance[property] = value;
      else if (isConstructed) delete instance[property];
    }
    for (const key of others) {
      if (presets?.[key] !== undefined) instance[key] = presets[key];
      else if (isConstructed) delete instance[key];
    }
    if (hasStrays) handleStrays(input, instance, run, depth);
    if (plan.mode !== 'check') return instance;

    for (const field of fields) {
      const { index } = field;
      const value = members[index] && !run.isHalted ? readMember(field, instance, input, run) : values[index];
      if (value !== values[index]) inspectStep(field, value, instance, run, depth);
      if (run.isHalted) return instance;
      checkStep(field, value, instance, input, run, forks?.[index]);
    }
    if (run.failures === failures) checkObject(plan, instance, input, run);
    return instance;
  };
}

/** Runs a plan's `inspect` without generating code. */
export function interpretInspect(plan: Plan): Plan['inspect'] {
  const allowed = instanceKeysOf(plan);

  return function inspect(object, run, depth) {
    if (!run.admits(depth, 0)) return;
    const failures = run.failures;
    if (allowed) refuseExtraKeys(plan, allowed, object, run);
    for (const field of plan.fields) {
      inspectAndCheckStep(field, readMember(field, object, undefined, run), object, run, depth);
      if (run.isHalted) return;
    }
    if (run.failures === failures) checkObject(plan, object, undefined, run);
  };
}
