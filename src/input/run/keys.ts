import { inheritedMember, layoutOf } from '../plan/layout';
import type { Data, Plan } from '../plan/plan';
import { hasRules } from '../validators';
import { UNREADABLE } from './messages';
import { clipKey } from './clip';
import { bindFree } from './collections';
import { missingRuleHint } from './missing-rule';
import type { Run } from './run';
import { nearestName } from './suggestion';

/** Unknown keys are reported before the properties, in the order in which they came. */
const FIRST = -(2 ** 30);

/** Makes what deals with the keys of plain data that no field takes, and with a field that was sent twice. */
export function strayKeysOf(plan: Plan): (input: Data, instance: Data, run: Run, depth: number) => void {
  const taken = new Set(plan.fields.flatMap(({ keys }) => keys));
  const renamed = plan.fields.filter(({ keys }) => keys.length > 1);
  return (input, instance, run, depth) => {
    const sent = Object.keys(input);
    const strays = sent.filter((key) => !taken.has(key));
    if (!run.admits(depth, strays.length)) return;
    for (const { keys, index } of renamed) {
      if (!keys.every((key) => Object.hasOwn(input, key) && input[key] !== undefined)) continue;
      const mark = run.count;
      const describe = (): string => `property ${keys[1]} should not exist beside ${keys[0]}`;
      run.complain({ rule: 'whitelistValidation', describe });
      run.placeProperty(mark, keys[1]!, FIRST - 1 - index);
    }
    strays.forEach((key, position) => {
      if (plan.ignoresAll || plan.ignored.has(key)) return;
      const mark = run.count;
      if (plan.keepsUnknown) keep(plan, instance, key, bindFree(input[key], run, depth + 1), run);
      else if (run.settings.unknown === 'reject') refuseKey(plan, key, input, run);
      run.placeProperty(mark, key, FIRST + position);
    });
  };
}

/** The keys that an instance may have, or nothing if it may have any. */
export function instanceKeysOf(plan: Plan): Set<string> | undefined {
  if (!hasRules(plan.Class) || (plan.keepsUnknown && !plan.isOpen)) return undefined;
  const known = plan.fields.filter(({ isKnown, transform }) => isKnown || transform?.fillsIn);
  return new Set([...known.map(({ property }) => property), ...layoutOf(plan.Class).assigned, ...plan.ignored]);
}

/** Refuses the other keys of an instance. It cannot be stripped of them, because it is never changed. */
export function refuseExtraKeys(plan: Plan, allowed: ReadonlySet<string>, instance: Data, run: Run): void {
  Object.keys(instance).forEach((key, position) => {
    if (allowed.has(key) || instance[key] === undefined) return;
    const mark = run.count;
    refuseKey(plan, key, instance, run);
    run.placeProperty(mark, key, FIRST + position);
  });
}

function refuseKey(plan: Plan, key: string, object: Data, run: Run): void {
  const describe = (): string => {
    const unsent = plan.fields.filter(
      ({ keys }) => keys.length > 0 && keys.every((name) => object[name] === undefined),
    );
    const nearest = nearestName(
      key,
      unsent.map(({ keys }) => keys[0]!),
    );
    return `property ${clipKey(key)} should not exist${nearest ? `; did you mean ${nearest}?` : ''}`;
  };
  run.complain({ rule: 'whitelistValidation', describe, hint: missingRuleHint(plan.Class, key) });
}

function keep(plan: Plan, instance: Data, key: string, value: unknown, run: Run): void {
  if (key in instance) {
    const isData = Object.hasOwn(instance, key) && typeof instance[key] !== 'function';
    // In a class with rules, a setter could overwrite a field that has been bound.
    if (!isData && !(plan.isOpen && inheritedMember(plan.Class, key)?.set)) return;
  }
  try {
    if (value !== undefined) instance[key] = value;
  } catch {
    run.complain(UNREADABLE);
  }
}
