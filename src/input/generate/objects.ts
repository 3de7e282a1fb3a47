import { isObject } from '../kinds';
import { layoutOf } from '../plan/layout';
import type { Plan } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { needsBinding } from '../run/bind-shape';
import { checkObject } from '../run/check-object';
import { interpretBind } from '../run/interpret';
import { instanceKeysOf, refuseExtraKeys, strayKeysOf } from '../run/keys';
import { checkSteps } from '../run/steps';
import { allOf, js, Scope, type Code } from './code';
import { bindFieldCode, inspectFieldCode, presetOf } from './fields';
import { bareClassOf } from './hidden-classes';
import { hasBlankCode, storeCode, valueOf } from './primitives';
import { isPastLimits, keysCode, readFieldsCode } from './reading';

/** Writes a plan's `bind` as one function, which hands input with blank text or a misplaced object to the interpreter. */
export function generateBind(plan: Plan, settings: Settings): Plan['bind'] {
  const scope = new Scope();
  const { fields } = plan;
  const { construction, Construct, declared } = layoutOf(plan.Class);
  const parts = fields.map((field) => bindFieldCode(field, construction, settings, scope));
  const plain = fields.filter(({ index }) => parts[index]!.isValid);
  const plainValues = js`[${plain.map((field) => js`${valueOf(field)},`)}]`;
  const others =
    construction === 'bare' ? [] : declared.filter((key) => !fields.some(({ property }) => property === key));

  // V8 compiles a function in parentheses at once, and so parses it only once.
  return scope.compile(js`
    let interpreted;
    return (function bind(input, run, depth, coerce) {
      if (input.constructor !== ${scope.ref(Object)} && !${scope.ref(needsBinding)}(${scope.ref(plan)}, input, run, depth)) return input;
      if (${isPastLimits(plan, settings)}) return input;
      ${plan.checks.length > 0 && js`const failures = run.failures;`}
      var mark, isUsual;
      ${readFieldsCode(fields, scope)}
      usual: if (!${hasBlankCode(fields)}) {
        ${parts.map(({ conversion }) => conversion ?? js``)}
        const arePlainValid = ${allOf(parts.flatMap(({ isValid }) => isValid ?? []))};
        if (!arePlainValid && ${plainValues}.some(${scope.ref(isObject)})) break usual;
        ${construction !== 'bare' && js`const presets = new ${scope.ref(Construct)}();`}
        const instance = ${construction === 'construct' ? js`presets` : js`new ${scope.ref(bareClassOf(plan))}()`};
        ${parts.map(({ binding }) => binding)}
        ${others.map((key) => storeCode(key, presetOf(key, construction), construction))}
        if (hasStrays) ${scope.ref(strayKeysOf(plan))}(input, instance, run, depth);
        if (run.isHalted) return instance;
        if (!arePlainValid) ${scope.ref(checkSteps)}(${scope.ref(plain)}, ${plainValues}, instance, input, run, coerce);
        ${plan.mode === 'check' && parts.map(({ checking }) => checking)}
        ${objectChecksCode(plan, scope)}
        return instance;
      }
      return (interpreted ??= ${scope.ref(interpretBind)}(${scope.ref(plan)}))(input, run, depth, coerce);
    });`);
}

/** Writes a plan's `inspect` as one function. */
export function generateInspect(plan: Plan, settings: Settings): Plan['inspect'] {
  const scope = new Scope();
  const allowed = instanceKeysOf(plan);
  return scope.compile(js`
    return function inspect(instance, run, depth) {
      if (${isPastLimits(plan, settings)}) return;
      const failures = run.failures, input = undefined, coerce = false;
      let mark, isUsual, hasStrays = false;
      ${
        !!allowed &&
        keysCode(
          js`instance`,
          Array.from(allowed, (key) => [key, js``]),
          scope,
        )
      }
      if (hasStrays) ${scope.ref(refuseExtraKeys)}(${scope.ref(plan)}, ${scope.ref(allowed)}, instance, run);
      ${plan.fields.map((field) => inspectFieldCode(field, settings, scope))}
      ${objectChecksCode(plan, scope)}
    };`);
}

function objectChecksCode(plan: Plan, scope: Scope): Code | false {
  const check = (): Code => js`${scope.ref(checkObject)}(${scope.ref(plan)}, instance, input, run);`;
  return plan.checks.length > 0 && js`if (run.failures === failures) ${check()}`;
}
