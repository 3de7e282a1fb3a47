import type { Field, Plan } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { placeField } from '../run/check-field';
import { bindFree, isFlatArray } from '../run/collections';
import { bindStep, inspectStep } from '../run/steps';
import { js, type Code, type Scope } from './code';
import { bindNestedCode } from './nested';
import { conversionCode, isCoercedCode, isPrimitive } from './primitives';
import { transformCode } from './transforms';

/**
 * The statement that turns what was sent, in `value`, into what the field gets. It refers to `instance`, `input`,
 * `run`, `depth`, `coerce`, `mark` and `isUsual`. The usual cases are written out, and `bindStep` takes the others.
 */
export function bindCode(field: Field, value: Code, preset: Code, fork: Code, settings: Settings, scope: Scope): Code {
  const step = js`${value} = ${scope.ref(bindStep)}(${scope.ref(field)}, ${value}, ${preset}, instance, input, run, depth, coerce, ${fork});`;
  const missing =
    !field.transform?.fillsIn &&
    js`if (${value} === undefined && typeof ${preset} !== 'object') ${value} = ${preset}; else`;
  if (field.conditions.length > 0) {
    const isUnbound = !field.transform && !field.shape.collection && field.shape.content.kind === 'free';
    const primitive = js`if (coerce === false && (${value} === null || ${isPrimitive(value)})) {} else`;
    return js`${isUnbound && primitive} ${missing} { ${fork} = run.fork(); ${step} }`;
  }
  if (field.awaits) return step;
  const usual = field.transform ? transformCode(field, value, scope) : usualCode(field, value, settings, scope);
  return js`${usual} ${missing} ${step}`;
}

/** The statement that checks what is nested in `value`, which an instance holds. */
export function inspectCode(field: Field, value: Code, settings: Settings, scope: Scope): Code {
  const plan = nestedPlanOf(field);
  let usual = js``;
  if (plan && !field.shape.collection) {
    const inspect = js`${scope.ref(plan)}.inspect(${value}, run, depth + 1);`;
    usual = js`if (${isOf(plan.Class, value, scope)}) { ${placed(field, inspect, scope)} } else`;
  } else if (plan) {
    const inspect = js`${scope.ref(plan)}.inspect(${value}[at], run, depth + 2);`;
    usual = withArrayOf(plan.Class, value, placed(field, forItems(value, inspect), scope), settings, scope);
  } else if (field.shape.content.kind === 'free' && field.shape.collection) {
    usual = js`if (!${scope.ref(isFlatArray)}(${value}, run, depth + 1))`;
  }
  return js`if (typeof ${value} === 'object' && ${value} !== null) {
    ${usual} ${scope.ref(inspectStep)}(${scope.ref(field)}, ${value}, instance, run, depth);
    if (run.isHalted) return;
  }`;
}

/** Ends in `else`, unless it is empty. */
function usualCode(field: Field, value: Code, settings: Settings, scope: Scope): Code {
  const isCoerced = isCoercedCode(field, scope);
  const { content, collection, ArrayClass } = field.shape;
  const plan = nestedPlanOf(field);
  if (ArrayClass) return js``;
  if (plan && !collection) {
    const bind = js`let nested = ${value};
      const nestedDepth = depth + 1, isCoerced = ${isCoerced};
      ${bindNestedCode(plan, settings, scope)}
      ${value} = nested;`;
    return js`if (${isOf(Object, value, scope)}) { ${placed(field, bind, scope)} } else`;
  }
  if (plan) {
    const bind = js`let nested = ${value}[at]; ${bindNestedCode(plan, settings, scope)} bound[at] = nested;`;
    const body = js`const bound = new Array(${value}.length), nestedDepth = depth + 2, isCoerced = ${isCoerced};
      ${placed(field, forItems(value, bind), scope)}
      ${value} = bound;`;
    return withArrayOf(Object, value, body, settings, scope);
  }
  if (field.takesJson) return js``;
  if (content.kind === 'free' && (collection === 'array' || collection === 'any')) {
    const copy = settings.freeValues === 'copy' && js`${value} = ${value}.slice();`;
    return js`if (${scope.ref(isFlatArray)}(${value}, run, depth + 1) && !${isCoerced}) { ${copy} } else`;
  }
  if (collection || (content.kind !== 'free' && content.kind !== 'scalar')) return js``;

  const free = js`${value} = ${scope.ref(bindFree)}(${value}, run, depth + 1);`;
  return js`if (${isPrimitive(value)}) { ${conversionCode(field, value, scope)} } else
    ${content.kind === 'free' && js`if (${value} !== undefined) { ${placed(field, free, scope)} } else`}`;
}

function nestedPlanOf({ shape: { content, collection } }: Field): Plan | undefined {
  const isListOrSingle = collection === undefined || collection === 'array' || collection === 'any';
  return content.kind === 'class' && !content.valueClass && isListOrSingle ? content.plan : undefined;
}

function isOf(Class: unknown, value: Code, scope: Scope): Code {
  return js`(typeof ${value} === 'object' && ${value} !== null && ${value}.constructor === ${scope.ref(Class)})`;
}

/** Runs `body` if `value` is an array within the limits, all of whose items are of `Class`. Ends in `else`. */
function withArrayOf(Class: unknown, value: Code, body: Code, { maxDepth, maxItems }: Settings, scope: Scope): Code {
  return js`isUsual = Array.isArray(${value}) && ${value}.length <= ${scope.ref(maxItems)} && depth < ${maxDepth};
    for (let at = 0; isUsual && at < ${value}.length; at++) {
      const item = ${value}[at];
      isUsual = ${isOf(Class, js`item`, scope)};
    }
    if (isUsual && run.reads(${value}.length)) { ${body} } else`;
}

/** Runs `body` for each index `at`, and puts what it finds under that index. */
function forItems(items: Code, body: Code): Code {
  return js`for (let at = 0, before = mark; at < ${items}.length; at++) {
    ${body}
    if (run.count !== before) { run.placeItem(before, at, at); before = run.count; }
  }`;
}

/** Runs `body`, and puts what it finds under the field. */
function placed(field: Field, body: Code, scope: Scope): Code {
  return js`mark = run.count;
    ${body}
    if (run.count !== mark) ${scope.ref(placeField)}(${scope.ref(field)}, input, run, mark);`;
}
