import { layoutOf } from '../plan/layout';
import type { Field, Plan } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { checkObject } from '../run/check-object';
import { instanceKeysOf, refuseExtraKeys, strayKeysOf } from '../run/keys';
import { inspectAndCheckStep } from '../run/steps';
import { js, Scope, type Code } from './code';
import { checkCode } from './rules';
import { bindCode, inspectCode } from './shapes';

/** Up to this many keys, comparing one by one is faster than a look-up. */
const FEW_KEYS = 16;

const valueOf = ({ index }: Field): Code => js`v${index}`;
const forkOf = ({ index, conditions }: Field): Code => (conditions.length > 0 ? js`fork${index}` : js`undefined`);

/** Writes a plan's `bind` as one function. */
export function generateBind(plan: Plan, settings: Settings): Plan['bind'] {
  const scope = new Scope();
  const { fields } = plan;
  const { construction, Construct, declared } = layoutOf(plan.Class);
  const presetOf = (key: string): Code => (construction === 'bare' ? js`undefined` : js`presets[${scope.ref(key)}]`);
  const store = (
    key: string,
    value: Code,
  ): Code => js`if (${value} !== undefined) instance[${scope.ref(key)}] = ${value};
    ${construction === 'construct' && js`else if (${scope.ref(key)} in instance) delete instance[${scope.ref(key)}];`}`;
  const others =
    construction === 'bare' ? [] : declared.filter((key) => !fields.some(({ property }) => property === key));
  const reads = fields.flatMap((field) =>
    field.keys.map((key): [string, Code] => {
      const isRepeat = field.keys.length > 1 && js`if (${valueOf(field)} !== undefined) hasStrays = true; else`;
      return [key, js`${isRepeat} ${valueOf(field)} = input[key];`];
    }),
  );

  return scope.compile(js`
    function Bare() {}
    Bare.prototype = ${scope.ref(plan.Class.prototype)};
    return function bind(input, run, depth, coerce) {
      if ((depth > ${settings.maxDepth} || run.isHalted) && !run.admits(depth, 0)) return input;
      const failures = run.failures;
      let mark, hasStrays = false;
      ${fields.map((field) => js`let ${valueOf(field)};`)}
      ${keysCode(js`input`, reads, scope)}
      ${construction !== 'bare' && js`const presets = new ${scope.ref(Construct)}();`}
      const instance = ${construction === 'construct' ? js`presets` : js`new Bare()`};
      ${fields.map(
        (field) => js`
          ${field.conditions.length > 0 && js`const ${forkOf(field)} = run.fork();`}
          ${bindCode(field, valueOf(field), presetOf(field.property), forkOf(field), settings, scope)}
          ${store(field.property, valueOf(field))}`,
      )}
      ${others.map((key) => store(key, presetOf(key)))}
      if (hasStrays) ${scope.ref(strayKeysOf(plan))}(input, instance, run, depth);
      if (run.isHalted) return instance;
      ${plan.mode === 'check' && fields.map((field) => checkCode(field, valueOf(field), forkOf(field), scope))}
      ${objectChecksCode(plan, scope)}
      return instance;
    };`);
}

/** Writes a plan's `inspect` as one function. */
export function generateInspect(plan: Plan, settings: Settings): Plan['inspect'] {
  const scope = new Scope();
  const allowed = instanceKeysOf(plan);
  const fieldCode = (field: Field): Code => {
    const read = js`const value = instance[${scope.ref(field.property)}];`;
    if (field.conditions.length > 0 || field.awaits) {
      return js`{ ${read} ${scope.ref(inspectAndCheckStep)}(${scope.ref(field)}, value, instance, run, depth); }
        if (run.isHalted) return;`;
    }
    return js`{ ${read} ${inspectCode(field, js`value`, settings, scope)} ${checkCode(field, js`value`, js`undefined`, scope)} }`;
  };

  return scope.compile(js`
    return function inspect(instance, run, depth) {
      if ((depth > ${settings.maxDepth} || run.isHalted) && !run.admits(depth, 0)) return;
      const failures = run.failures, input = undefined;
      let mark, hasStrays = false;
      ${
        !!allowed &&
        keysCode(
          js`instance`,
          Array.from(allowed, (key) => [key, js``]),
          scope,
        )
      }
      if (hasStrays) ${scope.ref(refuseExtraKeys)}(${scope.ref(plan)}, ${scope.ref(allowed)}, instance, run);
      ${plan.fields.map(fieldCode)}
      ${objectChecksCode(plan, scope)}
    };`);
}

/** One pass over the object's own keys, which runs the code of each known key and notes whether there are others. */
function keysCode(object: Code, known: readonly [key: string, code: Code][], scope: Scope): Code {
  const keys = known.map(([key]) => key);
  const isFew = keys.length <= FEW_KEYS;
  const cases = known.map(([key, code], at) => js`case ${isFew ? scope.ref(key) : at}: ${code} break;`);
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
