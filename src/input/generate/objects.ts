import { layoutOf } from '../plan/layout';
import type { Plan } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { needsBinding } from '../run/bind-shape';
import { checkObject } from '../run/check-object';
import { interpretBind } from '../run/interpret';
import { instanceKeysOf, refuseExtraKeys, strayKeysOf } from '../run/keys';
import { js, literal, Scope, type Code } from './code';
import { bindFieldCode, briefFieldCode, hasBlankCode, inspectFieldCode, presetOf, storeCode, valueOf } from './fields';
import { flatBindCode } from './flat-objects';
import { hiddenClassAnchorsOf } from './hidden-classes';

/** Up to this many keys, comparing one by one is faster than a look-up. */
const FEW_KEYS = 16;

/** V8 optimizes a long function late, and one of over 60 KB of bytecode never, so wider classes get briefer code. */
const MANY_FIELDS = 32;

/** Writes a plan's `bind` as one function. */
export function generateBind(plan: Plan, settings: Settings): Plan['bind'] {
  const scope = new Scope();
  const { fields } = plan;
  const { construction, Construct, declared } = layoutOf(plan.Class);
  const codeOf = fields.length > MANY_FIELDS ? briefFieldCode : bindFieldCode;
  const parts = fields.map((field) => codeOf(field, construction, settings, scope));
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

  return scope.compile(js`
    const Bare = function () { if (false) { ${room} } };
    Bare.prototype = ${scope.ref(plan.Class.prototype)};
    Bare.anchors = ${scope.ref(hiddenClassAnchorsOf)}(${scope.ref(plan)}, Bare);
    let interpreted;
    const bind = function bind(input, run, depth, coerce) {
      if (input.constructor !== Object) {
        if (input.constructor === ${scope.ref(plan.Class)} && input instanceof ${scope.ref(plan.Class)}) {
          ${plan.mode === 'check' && js`${scope.ref(plan)}.inspect(input, run, depth);`}
          return input;
        }
        if (!${scope.ref(needsBinding)}(${scope.ref(plan)}, input, run, depth)) return input;
      }
      if (${isPastLimits(plan, settings)}) return input;
      const failures = run.failures;
      let mark, isUsual, hasStrays = false;
      ${fields.map((field) => js`let ${valueOf(field)};`)}
      ${keysCode(js`input`, reads, scope)}
      if (${hasBlankCode(fields)}) return (interpreted ??= ${scope.ref(interpretBind)}(${scope.ref(plan)}))(input, run, depth, coerce);
      ${construction !== 'bare' && js`const presets = new ${scope.ref(Construct)}();`}
      const instance = ${construction === 'construct' ? js`presets` : js`new Bare()`};
      ${parts.map(({ binding }) => binding)}
      ${others.map((key) => storeCode(key, presetOf(key, construction), construction))}
      if (hasStrays) ${scope.ref(strayKeysOf(plan))}(input, instance, run, depth);
      if (run.isHalted) return instance;
      ${plan.mode === 'check' && parts.map(({ checking }) => checking)}
      ${objectChecksCode(plan, scope)}
      return instance;
    };
    return ${flatBindCode(plan, settings, scope) ?? js`bind`};`);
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
      if (!Object.prototype.hasOwnProperty.call(${object}, key)) continue;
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
