import type { ParseOptions } from '../options';
import type { Field } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { isFlatArray } from '../run/collections';
import { NO_OPTIONS, Run } from '../run/run';
import { js, Scope, type Code } from './code';
import { isLeftOut, isPure, pureRulesCode } from './rules';

type Check<R> = (args: unknown[], call?: ParseOptions) => R;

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
