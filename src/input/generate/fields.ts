import type { Construction } from '../plan/layout';
import type { Field } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { bindStep, inspectAndCheckStep } from '../run/steps';
import { js, literal, type Code, type Scope } from './code';
import { checkCode, checkStepCode, isLeftOut, isPure, pureRulesCode } from './rules';
import { bindCode, inspectCode } from './shapes';

/** The variable that holds a field's value in `bind`. */
export function valueOf({ index }: Field): Code {
  return js`v${index}`;
}

/** The variable that holds the run of a field with conditions. Other fields have none. */
export function forkOf({ conditions, index }: Field): Code {
  return conditions.length > 0 ? js`fork${index}` : js`undefined`;
}

/** The expression that some field may be a `BlankField`. Generated code leaves such input to the interpreter. */
export function hasBlankCode(fields: readonly Field[]): Code {
  const anyOf = (chosen: readonly Field[]): Code =>
    chosen.reduce((any, field) => js`${any} || ${valueOf(field)} === ''`, js`false`);
  const typed = fields.filter(({ dropsBlank }) => dropsBlank === 'always');
  return js`coerce === false ? ${anyOf(typed)} : ${anyOf(fields)}`;
}

/** The expression for a property's default. */
export function presetOf(key: string, construction: Construction): Code {
  return construction === 'bare' ? js`undefined` : js`presets[${literal(key)}]`;
}

/** The statement that gives the instance a property, or no such key if the value is `undefined`. */
export function storeCode(key: string, value: Code, construction: Construction): Code {
  const property = js`instance[${literal(key)}]`;
  return js`if (${value} !== undefined) ${property} = ${value};
    ${construction === 'construct' && js`else if (${literal(key)} in instance) delete ${property};`}`;
}

/** A field's part of `bind`: what binds it, and what checks it once all fields are bound. */
interface FieldCode {
  readonly binding: Code;
  readonly checking: Code;
}

/** Writes out the usual cases of a field. */
export function bindFieldCode(field: Field, construction: Construction, settings: Settings, scope: Scope): FieldCode {
  const value = valueOf(field);
  const fork = forkOf(field);
  const binding = js`${field.conditions.length > 0 && js`const ${fork} = run.fork();`}
    ${bindCode(field, value, presetOf(field.property, construction), fork, settings, scope)}
    ${storeCode(field.property, value, construction)}`;
  if (!isSimple(field)) return { binding, checking: checkCode(field, value, fork, scope) };

  const checking = js`if (!(${isLeftOut(field, value)})) {
    ${pureRulesCode(field, value, scope)} if (!isUsual) ${checkStepCode(field, value, fork, scope)}
  }`;
  return withShortcut(field, { binding, checking }, js`true`, scope);
}

/** Like `bindFieldCode`, in half the code: a simple field leaves to the steps all that does not pass as it is. */
export const briefFieldCode: typeof bindFieldCode = (field, construction, settings, scope) => {
  if (!isSimple(field)) return bindFieldCode(field, construction, settings, scope);
  const value = valueOf(field);
  const preset = presetOf(field.property, construction);
  const binding = js`${value} = ${scope.ref(bindStep)}(${scope.ref(field)}, ${value}, ${preset}, instance, input, run, depth, coerce);
    ${storeCode(field.property, value, construction)}`;
  const hasWork =
    field.optional && construction !== 'construct' ? js`${value} !== undefined || ${preset} !== undefined` : js`true`;
  return withShortcut(field, { binding, checking: checkStepCode(field, value, js`undefined`, scope) }, hasWork, scope);
};

/** A primitive that passes as it is goes straight into the instance, and is not looked at again. */
function withShortcut(field: Field, { binding, checking }: FieldCode, hasWork: Code, scope: Scope): FieldCode {
  const value = valueOf(field);
  const isOpen = js`isOpen${field.index}`;
  return {
    binding: js`let ${isOpen} = false;
      isUsual = ${isFinalPrimitive(field, value)};
      if (isUsual) { ${pureRulesCode(field, value, scope)} }
      if (isUsual) instance[${literal(field.property)}] = ${value};
      else if (${hasWork}) { ${binding} ${isOpen} = true; }`,
    checking: js`if (${isOpen}) { ${checking} }`,
  };
}

/** The expression that `value` is a primitive which binding leaves as it is, coerced or not. */
export function isFinalPrimitive({ fromText }: Field, value: Code): Code {
  return js`typeof ${value} !== 'object' && ${value} !== undefined ${!!fromText && js`&& typeof ${value} !== 'string'`}`;
}

/** A field's part of `inspect`. */
export function inspectFieldCode(field: Field, settings: Settings, scope: Scope): Code {
  const value = js`value`;
  const checks =
    field.conditions.length > 0 || field.awaits
      ? js`${scope.ref(inspectAndCheckStep)}(${scope.ref(field)}, value, instance, run, depth); if (run.isHalted) return;`
      : js`${inspectCode(field, value, settings, scope)} ${checkCode(field, value, js`undefined`, scope)}`;
  return js`{ const value = instance[${literal(field.property)}]; ${checks} }`;
}

/** Whether the field takes a primitive as it is, and has only pure rules. */
export function isSimple({ shape, transform, conditions, awaits, rules }: Field): boolean {
  const isUnbound = shape.content.kind === 'free' && !shape.collection && !transform && !awaits;
  return isUnbound && conditions.length === 0 && rules.every(isPure);
}
