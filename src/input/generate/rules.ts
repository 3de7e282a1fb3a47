import type { Field, Rule } from '../plan/plan';
import { isPure } from '../plan/usual-values';
import { judge, placeField } from '../run/check-field';
import { checkStep, conditionsStep } from '../run/steps';
import { js, type Code, type Scope } from './code';
import { passesCode, wholePassesCode } from './inline-tests';

/** The expression that the field may be left as `value` is, with no rule run. */
export function isLeftOut({ optional }: Field, value: Code): Code {
  if (optional === 'nullish') return js`(${value} === undefined || ${value} === null)`;
  return optional ? js`${value} === undefined` : js`false`;
}

/** Sets `isUsual` if `value` surely passes the field's pure rules. Where it does not, the plan finds out why. */
export function pureRulesCode(field: Field, value: Code, scope: Scope): Code {
  const pure = field.rules.filter(isPure);
  const onItems = pure.filter(({ each }) => each);
  const whole = wholePassesCode(
    field,
    pure.filter(({ each }) => !each),
    value,
    scope,
  );
  if (onItems.length === 0) return js`isUsual = ${whole};`;
  const { collection } = field.shape;
  return js`isUsual = ${collection !== 'array' && collection !== 'any' && js`Array.isArray(${value}) &&`} ${whole};
    if (isUsual) for (let at = 0; at < ${value}.length; at++) {
      const item = ${value}[at];
      if (!(${passesCode(onItems, js`item`, scope)})) { isUsual = false; break; }
    }`;
}

/**
 * The statement that runs the field's rules on `value`. It refers to `instance`, `input`, `run`, `coerce`, `mark` and `isUsual`.
 * Whatever is out of the ordinary, a failure above all, is left to the same step that runs without generated code.
 */
export function checkCode(field: Field, value: Code, fork: Code, scope: Scope): Code {
  const step = js`${scope.ref(checkStep)}(${scope.ref(field)}, ${value}, instance, input, run, coerce, ${fork});`;
  const others = field.rules.filter((rule) => !isPure(rule));
  const isOrdinary = others.every(({ each, isAsync, condition }) => !each && !isAsync && !condition);
  if (!isOrdinary || field.awaits) return step;
  if (field.conditions.length === 0) {
    return js`if (!(${isLeftOut(field, value)})) {
      ${pureRulesCode(field, value, scope)}
      if (!isUsual) ${step}
      else { ${others.map((rule) => constraintCode(rule, field, value, scope))} }
    }`;
  }
  if (others.length > 0) return step;
  return js`if (${fork} !== undefined) ${step} else if (!(${isLeftOut(field, value)})) {
    ${pureRulesCode(field, value, scope)}
    if (!isUsual) ${step}
    else ${scope.ref(conditionsStep)}(${scope.ref(field)}, ${value}, instance, input, run);
  }`;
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
