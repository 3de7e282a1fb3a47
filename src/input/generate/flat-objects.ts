import { layoutOf } from '../plan/layout';
import type { Plan } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { limitsFirst } from '../plan/text-length';
import { allOf, js, literal, type Code, type Scope } from './code';
import { isFinalPrimitive, isSimple, valueOf } from './fields';
import { passesCode } from './inline-tests';
import { isLeftOut } from './rules';

const MOST_FIELDS = 16;

/** Reading by name is fast for up to four shapes of input, and each optional field doubles their number. */
const MOST_OPTIONAL_FIELDS = 2;

/**
 * For a small class of primitives, a function to go before `bind`. It builds the instance in one stretch if the input
 * is valid as it is, and is short enough to be inlined. It runs no code of the user's, so `bind` may start over.
 */
export function flatBindCode(plan: Plan, { maxDepth }: Settings, scope: Scope): Code | undefined {
  const { fields } = plan;
  const optional = fields.filter((field) => field.optional);
  const isFlat = fields.every(
    (field) => isSimple(field) && field.keys.length === 1 && !field.rules.some(({ each }) => each),
  );
  if (!isFlat || fields.length > MOST_FIELDS || optional.length > MOST_OPTIONAL_FIELDS) return undefined;
  if (plan.checks.length > 0 || layoutOf(plan.Class).construction !== 'bare') return undefined;

  const isStray = allOf(fields.map(({ keys }) => js`key !== ${literal(keys[0]!)}`));
  const passes = fields.map((field) => {
    const value = valueOf(field);
    const tests = allOf([
      isFinalPrimitive(field, value),
      ...limitsFirst(field.rules).map((rule) => passesCode(rule, field, value, scope)),
    ]);
    return field.optional ? js`(${isLeftOut(field, value)} || (${tests}))` : tests;
  });
  // Keys come first: input with stray keys would teach each read by name another shape, and slow it down for good.
  return js`function bindFlat(input, run, depth, coerce) {
    usual: if (depth <= ${maxDepth} && !Array.isArray(input) && !ArrayBuffer.isView(input)) {
      let count = 0;
      for (const key in input) {
        if (!Object.prototype.hasOwnProperty.call(input, key) || (${isStray})) break usual;
        count++;
      }
      if (input.constructor !== Object) break usual;
      ${fields.map((field) => js`const ${valueOf(field)} = input[${literal(field.keys[0]!)}];`)}
      ${optional.map((field) => js`if (${valueOf(field)} === undefined) count++;`)}
      if (count !== ${fields.length} || !(${allOf(passes)})) break usual;
      const instance = new Bare();
      ${fields.map((field) => js`${!!field.optional && js`if (${valueOf(field)} !== undefined)`} instance[${literal(field.property)}] = ${valueOf(field)};`)}
      return instance;
    }
    return bind(input, run, depth, coerce);
  }`;
}
