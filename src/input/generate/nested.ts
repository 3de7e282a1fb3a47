import { layoutOf } from '../plan/layout';
import type { Plan } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { plainValueOf } from '../plan/usual-values';
import { carriedSchemaOf } from '../standard/carried-schemas';
import { allOf, js, type Code, type Scope } from './code';
import { bareClassOf } from './hidden-classes';
import { conversionCode, hasBlankCode, isSurelyValid, storeCode, valueOf } from './primitives';
import { isPastLimits, readFieldsCode } from './reading';

/** With more fields than this, the call is a small part of the work. */
const FEW_FIELDS = 8;

/**
 * The statement that binds the plain object `nested` in place, at `nestedDepth` and under `isCoerced`. For a small class
 * of primitives, such as an order's line, valid input is bound without a call, and all else is read again by its plan.
 */
export function bindNestedCode(plan: Plan, settings: Settings, scope: Scope): Code {
  const call = js`nested = ${scope.ref(plan)}.bind(nested, run, nestedDepth, isCoerced);`;
  if (!isFlat(plan)) return call;
  const { fields } = plan;
  return js`bound: {
    flat: if (!isCoerced) {
      const input = nested, depth = nestedDepth, coerce = false;
      if (${isPastLimits(plan, settings)}) break bound;
      ${readFieldsCode(fields, scope)}
      if (hasStrays || ${hasBlankCode(fields)}) break flat;
      ${fields.map((field) => conversionCode(field, valueOf(field), scope))}
      if (!(${allOf(fields.map((field) => isSurelyValid(field, plainValueOf(field)!, scope)))})) break flat;
      const instance = nested = new ${scope.ref(bareClassOf(plan))}();
      ${fields.map((field) => storeCode(field.property, valueOf(field), 'bare'))}
      break bound;
    }
    ${call}
  }`;
}

function isFlat({ Class, fields, checks, isOpen }: Plan): boolean {
  if (isOpen || checks.length > 0 || fields.length > FEW_FIELDS || carriedSchemaOf(Class)) return false;
  const arePlain = fields.every((field) => plainValueOf(field) && !(field.property in Class.prototype));
  return arePlain && layoutOf(Class).construction === 'bare';
}
