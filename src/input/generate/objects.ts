import { isObject } from '../kinds';
import { layoutOf } from '../plan/layout';
import type { Plan } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { needsBinding } from '../run/bind-shape';
import { checkObject } from '../run/check-object';
import { interpretBind } from '../run/interpret';
import { instanceKeysOf, refuseExtraKeys, strayKeysOf } from '../run/keys';
import { checkSteps } from '../run/steps';
import { allOf, js, literal, Scope, type Code } from './code';
import { bindFieldCode, hasBlankCode, inspectFieldCode, presetOf, storeCode, valueOf } from './fields';
import { hiddenClassAnchorsOf } from './hidden-classes';

/** Up to this many keys, comparing one by one is faster than a look-up. */
const FEW_KEYS = 16;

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
  // V8 gives an object room for as many properties as its constructor seems to assign.
  const room = [...fields, ...others].map((_, at) => js`this.p${at} = 0;`);
  const reads = fields.flatMap((field) =>
    field.keys.map((key): [string, Code] => {
      const isRepeat = field.keys.length > 1 && js`if (${valueOf(field)} !== undefined) hasStrays = true; else`;
      return [key, js`${isRepeat} ${valueOf(field)} = input[key];`];
    }),
  );

  // V8 compiles a function in parentheses at once, and so parses it only once.
  return scope.compile(js`
    const Bare = function () { if (false) { ${room} } };
    Bare.prototype = ${scope.ref(plan.Class.prototype)};
    Bare.anchors = ${scope.ref(hiddenClassAnchorsOf)}(${scope.ref(plan)}, Bare);
    let interpreted;
    return (function bind(input, run, depth, coerce) {
      if (input.constructor !== ${scope.ref(Object)} && !${scope.ref(needsBinding)}(${scope.ref(plan)}, input, run, depth)) return input;
      if (${isPastLimits(plan, settings)}) return input;
      ${plan.checks.length > 0 && js`const failures = run.failures;`}
      var mark, isUsual, hasStrays = false;
      ${fields.map((field) => js`var ${valueOf(field)};`)}
      ${keysCode(js`input`, reads, scope)}
      usual: if (!${hasBlankCode(fields)}) {
        ${parts.map(({ conversion }) => conversion ?? js``)}
        const arePlainValid = ${allOf(parts.flatMap(({ isValid }) => isValid ?? []))};
        if (!arePlainValid && ${plainValues}.some(${scope.ref(isObject)})) break usual;
        ${construction !== 'bare' && js`const presets = new ${scope.ref(Construct)}();`}
        const instance = ${construction === 'construct' ? js`presets` : js`new Bare()`};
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

/** The expression that the object may not be read, in which case the run has halted. */
function isPastLimits({ fields }: Plan, { maxDepth }: Settings): Code {
  return js`((depth > ${maxDepth} || run.isHalted) && !run.admits(depth, 0)) || !run.reads(${fields.length})`;
}

/** One pass over the object's own keys, which runs the code of each known key and notes whether there are others. */
function keysCode(object: Code, known: readonly [key: string, code: Code][], scope: Scope): Code {
  const keys = known.map(([key]) => key);
  const isFew = keys.length <= FEW_KEYS;
  const cases = known.map(([key, code], at) => js`case ${isFew ? literal(key) : at}: ${code} break;`);
  // Keys mostly come in the order in which they are declared, so the next one is tried first.
  const position = (): Code =>
    js`at = ${scope.ref([...keys, ''])}[at + 1] === key ? at + 1 : ${scope.ref(new Map(keys.map((key, at) => [key, at])))}.get(key) ?? -1`;
  return js`${!isFew && js`let at = -1;`}
    for (const key in ${object}) {
      if (!${scope.ref(Object.prototype.hasOwnProperty)}.call(${object}, key)) continue;
      switch (${isFew ? js`key` : position()}) {
        ${cases}
        default: hasStrays = true;
      }
    }`;
}

function objectChecksCode(plan: Plan, scope: Scope): Code | false {
  const check = (): Code => js`${scope.ref(checkObject)}(${scope.ref(plan)}, instance, input, run);`;
  return plan.checks.length > 0 && js`if (run.failures === failures) ${check()}`;
}
