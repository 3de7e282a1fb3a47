import type { ParseOptions } from '../options';
import type { Coerce, Field } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { isPure } from '../plan/usual-values';
import { bindArguments } from '../run/arguments';
import { isFlatArray } from '../run/collections';
import { NO_OPTIONS, Run } from '../run/run';
import { js, literal, Scope, type Code } from './code';
import { declareFork, forkOf } from './fields';
import { hasBlankCode, valueOf } from './primitives';
import { checkCode, isLeftOut, pureRulesCode } from './rules';
import { bindCode } from './shapes';

type Check<R> = (args: unknown[], call?: ParseOptions) => R;

/** Binds and checks the values of one call, and gives `args` itself where nothing was bound. */
export type ArgumentBinder = (args: unknown[], run: Run, coerce: Coerce) => unknown[];

/** Writes `bindArguments` as one function, for values whose `rest`, if there is one, has no rules. */
export function generateBinder(fields: readonly Field[], rest: Field | undefined, settings: Settings): ArgumentBinder {
  const scope = new Scope();
  const checked = fields.filter(({ isKnown }) => isKnown);
  // In a literal, `__proto__` is a property only as a computed key.
  const keyOf = ({ property }: Field): Code => (property === '__proto__' ? js`['__proto__']` : literal(property));
  const all = js`{ ${fields.map((field) => js`${keyOf(field)}: ${valueOf(field)},`)} }`;
  const binding = (field: Field): Code => js`${declareFork(field)}
    ${bindCode(field, valueOf(field), js`undefined`, forkOf(field), settings, scope)}
    if (${valueOf(field)} !== args[${field.index}]) {
      if (bound === args) bound = args.slice();
      instance[${literal(field.property)}] = bound[${field.index}] = ${valueOf(field)};
    }`;
  return scope.compile(js`
    return function bindArguments(args, run, coerce) {
      ${fields.map((field) => js`let ${valueOf(field)} = ${field === rest ? js`args.slice(${field.index})` : js`args[${field.index}]`};`)}
      if (${hasBlankCode(checked)}) return ${scope.ref(bindArguments)}(${scope.ref(fields)}, ${scope.ref(rest)}, args, run, coerce);
      const input = ${all}, instance = ${all}, depth = 1;
      let mark, isUsual, bound = args;
      ${checked.map(binding)}
      if (run.isHalted) return bound;
      ${checked.map((field) => checkCode(field, valueOf(field), forkOf(field), scope))}
      return bound;
    };`);
}

/** Puts before `check` a test that lets arguments pass at once where they are valid and need no binding. */
export function generateShortcut<R>(fields: readonly Field[], settings: Settings, check: Check<R>): Check<R> {
  if (fields.some(({ transform, conditions }) => transform || conditions.length > 0)) return check;
  const scope = new Scope();
  const value = js`value`;
  const fieldCode = (field: Field): Code => js`value = args[${field.index}];
    if (isUsual && !(${isLeftOut(field, value)})) {
      if (${isFinal(field, value, settings, scope)}) { ${pureRulesCode(field, value, scope)} } else isUsual = false;
    }`;
  return scope.compile(js`
    return function check(args, call) {
      let value, isUsual = true;
      ${fields.map(fieldCode)}
      return isUsual ? args : ${scope.ref(check)}(args, call);
    };`);
}

/** The expression that binding would leave `value` as it is, and that pure rules are all it must pass. */
function isFinal({ shape, rules, fromText }: Field, value: Code, settings: Settings, scope: Scope): Code {
  if (shape.content.kind !== 'free' || shape.ArrayClass || !rules.every(isPure)) return js`false`;
  if (shape.collection === 'array' || shape.collection === 'any') {
    return js`${scope.ref(isFlatArray)}(${value}, ${scope.ref(new Run(settings, NO_OPTIONS))}, 2)`;
  }
  if (shape.collection) return js`false`;
  return js`(typeof ${value} !== 'object' || ${value} instanceof Date) ${!!fromText && js`&& typeof ${value} !== 'string'`}`;
}
