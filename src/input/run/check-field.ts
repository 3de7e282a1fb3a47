import type { ValidationArguments, ValidatorConstraintInterface } from 'class-validator';
import { isThenable } from '../../async';
import { isKeyed, itemsOf } from '../kinds';
import type { Condition, Data, Field, Rule } from '../plan/plan';
import { NO_OBJECT, complaintOf, fallbackComplaint } from './messages';
import type { Run } from './run';

const NO_ARRAY = fallbackComplaint('isArray', 'must be an array');
const CONDITION_THREW = fallbackComplaint('conditionalValidation', 'could not be checked against the other values');

/** Puts what was found since `mark` under the field, by the name that `input` gives it. An instance has no `input`. */
export function placeField(field: Field, input: Data | undefined, run: Run, mark: number): void {
  run.placeProperty(mark, sentName(field, input), field.index);
}

/** The name under which the field was sent, or should have been. */
export function sentName({ name, property, keys }: Field, input: Data | undefined): string | number {
  if (typeof name === 'number') return name;
  if (!input) return property;
  return keys.find((key) => Object.hasOwn(input, key) && input[key] !== undefined) ?? name;
}

/** Whether the field's rules apply. A condition that throws is an issue. */
export function applies(field: Field, value: unknown, holder: object, run: Run): boolean {
  if (value === undefined ? field.optional : value === null && field.optional === 'nullish') return false;
  for (const condition of field.conditions) if (!holds(condition, value, holder, run)) return false;
  return true;
}

/** All that holds for a value whose rules are switched off: it is of the type that its `@Type` promises. */
export function checkType(field: Field, value: unknown, holder: object, run: Run): void {
  const { typeRule } = field;
  // An invalid date was not sent as text, but made by the app.
  if (!typeRule || value === '' || value instanceof Date || typeRule.test!(value)) return;
  refuse(typeRule, field, value, holder, run);
}

/** Runs every rule of the field. Text far past a length limit meets that rule alone: others may take seconds on it. */
export function checkRules(field: Field, value: unknown, holder: object, run: Run): void {
  for (const limit of field.lengthLimits) {
    if (!isFarPast(limit, value, field) || (limit.condition && !holds(limit.condition, value, holder, run))) continue;
    return refuse(limit, field, value, holder, run);
  }
  for (const rule of field.rules) {
    if (rule.each || rule.condition || !rule.test) checkRule(rule, field, value, holder, run);
    else if (!rule.test(value)) refuse(rule, field, value, holder, run);
  }
}

function isFarPast({ each, longestRead }: Rule, value: unknown, { shape }: Field): boolean {
  const texts = (each && itemsOf(value, shape.collection)) || [value];
  return texts.some((text) => typeof text === 'string' && text.length > longestRead!);
}

/** Runs one rule, or leaves it for later if it is declared async. */
function checkRule(rule: Rule, field: Field, value: unknown, holder: object, run: Run): void {
  if (rule.condition && !holds(rule.condition, value, holder, run)) return;
  const items = rule.each ? subjectsOf(value, field) : undefined;
  if (rule.each && !items) run.complain(isKeyed(field.shape.collection) ? NO_OBJECT : NO_ARRAY);
  const args = argumentsOf(rule, field, value, holder);
  if (rule.isAsync) {
    const finish = (later: Run): Promise<void> => {
      const constraint = rule.constraint(later.call);
      const verdicts = (items ?? [value]).map(async (item) => constraint.validate(item, args));
      return settle(Promise.all(verdicts), rule, constraint, args, later);
    };
    return run.wait({ reason: reasonOf(rule, field), isStarted: false, finish });
  }

  const constraint = rule.constraint(run.call);
  let doubts: unknown[] | undefined;
  for (const item of items ?? [value]) {
    const verdict = verdictOf(rule, constraint, item, args);
    if (verdict !== true) (doubts ??= []).push(verdict);
    if (!verdict) break;
  }
  if (doubts) judge(doubts, rule, field, constraint, args, run);
}

/** What a rule with `each` holds for, or nothing if the value should have been a collection. */
function subjectsOf(value: unknown, { shape: { collection, takesOne } }: Field): unknown[] | undefined {
  const isOne = takesOne && (collection !== undefined || typeof value === 'object');
  return itemsOf(value, collection) ?? (isOne ? [value] : undefined);
}

/** Acts on what a rule that is not declared async returned. A promise is truthy, so it is waited for. */
export function judge(
  verdicts: readonly unknown[],
  rule: Rule,
  field: Field,
  constraint: ValidatorConstraintInterface,
  args: ValidationArguments,
  run: Run,
): void {
  if (verdicts.some(isThenable)) {
    const settled = Promise.all(verdicts);
    // Nobody waits for them if the input fails on other grounds.
    settled.catch(() => {});
    const finish = (later: Run): Promise<void> => settle(settled, rule, constraint, args, later);
    run.wait({ reason: reasonOf(rule, field), isStarted: true, finish });
  }
  if (!verdicts.every(Boolean)) run.complain(complaintOf(rule, constraint, args));
}

/** Records that a rule which needs no user's code refuses the value. */
export function refuse(rule: Rule, field: Field, value: unknown, holder: object, run: Run): void {
  run.complain(complaintOf(rule, rule.constraint(run.call), argumentsOf(rule, field, value, holder)));
}

function argumentsOf(rule: Rule, field: Field, value: unknown, object: object): ValidationArguments {
  return { targetName: field.owner, property: field.property, object, value, constraints: rule.params! };
}

function verdictOf(
  rule: Rule,
  constraint: ValidatorConstraintInterface,
  value: unknown,
  args: ValidationArguments,
): unknown {
  try {
    return rule.test ? rule.test(value) : constraint.validate(value, args);
  } catch {
    return false;
  }
}

async function settle(
  verdicts: Promise<unknown[]>,
  rule: Rule,
  constraint: ValidatorConstraintInterface,
  args: ValidationArguments,
  run: Run,
): Promise<void> {
  if (!(await verdicts).every(Boolean)) run.complain(complaintOf(rule, constraint, args));
}

function holds(condition: Condition, value: unknown, holder: object, run: Run): boolean {
  try {
    return !!condition(holder, value);
  } catch {
    run.complain(CONDITION_THREW);
    return false;
  }
}

function reasonOf(rule: Rule, field: Field): string {
  return `the rule ${rule.name} on ${field.owner}.${field.name}`;
}
