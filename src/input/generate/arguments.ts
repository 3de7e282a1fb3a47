import type { ParseOptions } from '../options';
import type { Field } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { isFlatArray } from '../run/collections';
import { NO_OPTIONS, Run } from '../run/run';
import { allOf, js, Scope } from './code';
import { isLeftOut, isPure, passesPureRules } from './rules';

type Check<R> = (args: unknown[], call?: ParseOptions) => R;

/** Puts before `check` a test that lets arguments pass at once where they are valid and need no binding. */
export function generateShortcut<R>(fields: readonly Field[], settings: Settings, check: Check<R>): Check<R> {
  const scope = new Scope();
  const conditions = fields.map((field) => {
    const value = js`v${field.index}`;
    const { content, collection } = field.shape;
    if (field.transform || field.conditions.length > 0) return js`false`;
    const isUnbound = content.kind === 'free' && (!collection || collection === 'array' || collection === 'any');
    if (!isUnbound || field.shape.ArrayClass || !field.rules.every(isPure)) return isLeftOut(field, value);
    const isFinal = collection
      ? js`${scope.ref(isFlatArray)}(${value}, ${scope.ref(new Run(settings, NO_OPTIONS))}, 2)`
      : js`(typeof ${value} !== 'object' || ${value} instanceof Date) ${!!field.fromText && js`&& typeof ${value} !== 'string'`}`;
    return js`(${isLeftOut(field, value)} || (${isFinal} && ${passesPureRules(field, value, scope)}))`;
  });
  return scope.compile(js`
    return function check(args, call) {
      ${fields.map(({ index }) => js`const v${index} = args[${index}];`)}
      return ${allOf(conditions)} ? args : ${scope.ref(check)}(args, call);
    };`);
}
