import type { Field, Plan } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { coerces } from '../run/bind-field';
import { placeField } from '../run/check-field';
import { isFlatArray } from '../run/collections';
import { bindStep, inspectStep } from '../run/steps';
import { js, type Code, type Scope } from './code';

/** The expression that `value` is an object whose constructor is `Class`. */
function isOf(Class: unknown, value: Code, scope: Scope): Code {
  return js`(typeof ${value} === 'object' && ${value} !== null && ${value}.constructor === ${scope.ref(Class)})`;
}

/** The expression that `value` is an array within the limits, all of whose items are of `Class`. */
function isArrayOf(Class: unknown, value: Code, { maxDepth, maxItems }: Settings, scope: Scope): Code {
  const all = js`for (let at = 0; at < items.length; at++) {
    const item = items[at];
    if (!${isOf(Class, js`item`, scope)}) return false;
  }`;
  return js`(Array.isArray(${value}) && ${value}.length <= ${scope.ref(maxItems)} && depth < ${maxDepth} &&
    ((items) => { ${all} return true; })(${value}))`;
}

/** Runs `each` on every `items[at]` of the array in `value`, and places what that finds. */
function itemsCode(field: Field, value: Code, each: Code, scope: Scope): Code {
  return js`const items = ${value};
    mark = run.count;
    for (let at = 0, before = mark; at < items.length; at++) {
      ${each}
      if (run.count !== before) { run.placeItem(before, at, at); before = run.count; }
    }
    ${placeCode(field, scope)}`;
}

function placeCode(field: Field, scope: Scope): Code {
  return js`if (run.count !== mark) ${scope.ref(placeField)}(${scope.ref(field)}, input, run, mark);`;
}

function nestedPlanOf({ shape: { content, collection } }: Field): Plan | undefined {
  const isListOrSingle = collection === undefined || collection === 'array' || collection === 'any';
  return content.kind === 'class' && isListOrSingle ? content.plan : undefined;
}

/**
 * The statement that turns what was sent, in `value`, into what the field gets. It refers to `instance`, `input`,
 * `run`, `depth`, `coerce` and `mark`. The usual cases are written out, and the others are left to `bindStep`.
 */
export function bindCode(field: Field, value: Code, preset: Code, fork: Code, settings: Settings, scope: Scope): Code {
  const self = scope.ref(field);
  const step = js`${value} = ${scope.ref(bindStep)}(${self}, ${value}, ${preset}, instance, input, run, depth, coerce, ${fork});`;
  if (field.transform || field.conditions.length > 0 || field.awaits) return step;

  const { content, collection } = field.shape;
  const isCoerced = js`(coerce !== false && ${scope.ref(coerces)}(${self}, coerce))`;
  const plan = nestedPlanOf(field);
  let usual = js``;
  if (plan && !collection) {
    usual = js`if (${isOf(Object, value, scope)}) {
      mark = run.count;
      ${value} = ${scope.ref(plan)}.bind(${value}, run, depth + 1, ${isCoerced});
      ${placeCode(field, scope)}
    } else`;
  } else if (plan && !field.shape.ArrayClass) {
    const each = js`bound[at] = ${scope.ref(plan)}.bind(items[at], run, depth + 2, isCoerced);`;
    usual = js`if (${isArrayOf(Object, value, settings, scope)}) {
      const bound = new Array(${value}.length), isCoerced = ${isCoerced};
      ${itemsCode(field, value, each, scope)}
      ${value} = bound;
    } else`;
  } else if (content.kind === 'free' && (collection === 'array' || collection === 'any') && !field.shape.ArrayClass) {
    usual = js`if (${scope.ref(isFlatArray)}(${value}, run, depth + 1) && !${isCoerced}) {
      ${settings.freeValues === 'copy' && js`${value} = ${value}.slice();`}
    } else`;
  } else if (!collection && (content.kind === 'free' || content.kind === 'scalar')) {
    usual = js`if (typeof ${value} !== 'object' && ${value} !== undefined) {
      ${!!field.fromText && js`if (typeof ${value} === 'string' && ${isCoerced}) ${value} = ${scope.ref(field.fromText)}(${value});`}
      ${content.kind === 'scalar' && js`${value} = ${scope.ref(content.scalar.convert)}(${value});`}
    } else`;
  }
  return js`${usual} if (${value} === undefined && typeof ${preset} !== 'object') ${value} = ${preset};
    else ${step}`;
}

/** The statement that checks what is nested in `value`, which an instance holds. */
export function inspectCode(field: Field, value: Code, settings: Settings, scope: Scope): Code {
  const plan = nestedPlanOf(field);
  let usual = js``;
  if (plan?.mode === 'check' && !field.shape.collection) {
    usual = js`if (${isOf(plan.Class, value, scope)}) {
      mark = run.count;
      ${scope.ref(plan)}.inspect(${value}, run, depth + 1);
      ${placeCode(field, scope)}
    } else`;
  } else if (plan?.mode === 'check') {
    const each = js`${scope.ref(plan)}.inspect(items[at], run, depth + 2);`;
    usual = js`if (${isArrayOf(plan.Class, value, settings, scope)}) { ${itemsCode(field, value, each, scope)} } else`;
  } else if (field.shape.content.kind === 'free' && field.shape.collection) {
    usual = js`if (!${scope.ref(isFlatArray)}(${value}, run, depth + 1))`;
  }
  return js`if (typeof ${value} === 'object' && ${value} !== null) {
    ${usual} ${scope.ref(inspectStep)}(${scope.ref(field)}, ${value}, instance, run, depth);
    if (run.isHalted) return;
  }`;
}
