import type { Field, Rule } from '../plan/plan';
import { limitsFirst } from '../plan/text-length';
import { judge, placeField } from '../run/check-field';
import { checkStep } from '../run/steps';
import { allOf, js, type Code, type Scope } from './code';
import { passesCode } from './inline-tests';

/** Whether the rule needs no code of the user's, and no state. */
export function isPure({ test, condition }: Rule): boolean {
  return test !== undefined && condition === undefined;
}

/** The expression that the field may be left as `value` is, with no rule run. */
export function isLeftOut({ optional }: Field, value: Code): Code {
  if (optional === 'nullish') return js`(${value} === undefined || ${value} === null)`;
  return optional ? js`${value} === undefined` : js`false`;
}

/** Sets `isUsual` if `value` surely passes the field's pure rules. Where it does not, the plan finds out why. */
export function pureRulesCode(field: Field, value: Code, scope: Scope): Code {
  const passes = (each: boolean, subject: Code): Code =>
    allOf(
      limitsFirst(field.rules)
        .filter((rule) => isPure(rule) && !rule.each === !each)
        .map((rule) => passesCode(rule, field, subject, scope)),
    );
  if (!field.rules.some((rule) => isPure(rule) && rule.each)) return js`isUsual = ${passes(false, value)};`;
  return js`isUsual = Array.isArray(${value}) && ${passes(false, value)};
    for (let at = 0; isUsual && at < ${value}.length; at++) {
      const item = ${value}[at];
      isUsual = ${passes(true, js`item`)};
    }`;
}

/**
 * The statement that runs the field's rules on `value`. It refers to `instance`, `input`, `run`, `coerce`, `mark` and `isUsual`.
 * Whatever is out of the ordinary, a failure above all, is left to the same step that runs without generated code.
 */
export function checkCode(field: Field, value: Code, fork: Code, scope: Scope): Code {
  const step = checkStepCode(field, value, fork, scope);
  const others = field.rules.filter((rule) => !isPure(rule));
  const isOrdinary = others.every(({ each, isAsync, condition }) => !each && !isAsync && !condition);
  if (!isOrdinary || field.conditions.length > 0 || field.awaits) return step;
  return js`if (!(${isLeftOut(field, value)})) {
    ${pureRulesCode(field, value, scope)}
    if (!isUsual) ${step}
    else { ${others.map((rule) => constraintCode(rule, field, value, scope))} }
  }`;
}

/** The statement that leaves all of the field's rules to that step. */
export function checkStepCode(field: Field, value: Code, fork: Code, scope: Scope): Code {
  return js`${scope.ref(checkStep)}(${scope.ref(field)}, ${value}, instance, input, run, coerce, ${fork});`;
}

function constraintCode(rule: Rule, field: Field, value: Code, scope: Scope): Code {
  const ref = scope.ref.bind(scope);
  return js`{
    const constraint = ${ref(rule.constraint)}(run.call);
    const args = {
      targetName: ${ref(field.owner)}, property: ${ref(field.property)},
      object: instance, value: ${value}, constraints: ${ref(rule.params)},
    };
    let verdict = false;
    try { verdict = constraint.validate(${value}, args); } catch {}
    if (verdict !== true) {
      mark = run.count;
      ${ref(judge)}([verdict], ${ref(rule)}, ${ref(field)}, constraint, args, run);
      ${ref(placeField)}(${ref(field)}, input, run, mark);
    }
  }`;
}
