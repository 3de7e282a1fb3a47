import type { Construction } from '../plan/layout';
import type { Field } from '../plan/plan';
import type { UsualValue } from '../plan/usual-values';
import { coerces } from '../run/coerce';
import { anyOf, js, literal, type Code, type Scope } from './code';
import { usualValueCode } from './inline-tests';
import { isLeftOut } from './rules';

// The code that converts, tests and stores one primitive value.

/** The variable that holds a field's value in `bind`. */
export function valueOf({ index }: Field): Code {
  return js`v${index}`;
}

/** The expression that some field may be a `BlankField`. Generated code leaves such input to the interpreter. */
export function hasBlankCode(fields: readonly Field[]): Code {
  const isAnyBlank = (chosen: readonly Field[]): Code => anyOf(chosen.map((field) => js`${valueOf(field)} === ''`));
  const typed = fields.filter(({ dropsBlank }) => dropsBlank === 'always');
  return js`(coerce === false ? ${isAnyBlank(typed)} : ${isAnyBlank(fields)})`;
}

/** The statement that converts `value`, if it is a primitive, as `coerce` and the field's `@Type` ask. */
export function conversionCode(field: Field, value: Code, scope: Scope): Code {
  const {
    fromText,
    shape: { content },
  } = field;
  return js`${!!fromText && js`if (typeof ${value} === 'string' && ${isCoercedCode(field, scope)}) ${value} = ${scope.ref(fromText)}(${value}, run.timeZone);`}
    ${content.kind === 'scalar' && js`if (${isPrimitive(value)}) ${value} = ${scope.ref(content.scalar.convert)}(${value});`}`;
}

/** The expression that a plain field's converted value is surely valid. */
export function isSurelyValid(field: Field, usual: UsualValue, scope: Scope): Code {
  const value = valueOf(field);
  const passes = js`${!usual.type && js`typeof ${value} !== 'object' && ${value} !== undefined &&`} ${usualValueCode(usual, value, scope)}`;
  return field.optional ? js`(${isLeftOut(field, value)} || (${passes}))` : passes;
}

/** The statement that gives the instance a property, or no such key if the value is `undefined`. */
export function storeCode(key: string, value: Code, construction: Construction): Code {
  const property = js`instance[${literal(key)}]`;
  return js`if (${value} !== undefined) ${property} = ${value};
    ${construction === 'construct' && js`else if (${literal(key)} in instance) delete ${property};`}`;
}

export function isPrimitive(value: Code): Code {
  return js`(typeof ${value} !== 'object' && ${value} !== undefined)`;
}

export function isCoercedCode(field: Field, scope: Scope): Code {
  return js`(coerce !== false && ${scope.ref(coerces)}(${scope.ref(field)}, coerce))`;
}
