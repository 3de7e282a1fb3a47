import type { Construction } from '../plan/layout';
import type { Field } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { checkStep, inspectAndCheckStep } from '../run/steps';
import { js, literal, type Code, type Scope } from './code';
import { checkCode, isLeftOut, isPure, pureRulesCode } from './rules';
import { bindCode, inspectCode } from './shapes';

/** The variable that holds a field's value in `bind`. */
export function valueOf({ index }: Field): Code {
  return js`v${index}`;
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
export function bindFieldCode(
  field: Field,
  construction: Construction,
  settings: Settings,
  scope: Scope,
): { binding: Code; checking: Code } {
  const value = valueOf(field);
  const fork = field.conditions.length > 0 ? js`fork${field.index}` : js`undefined`;
  const binding = js`${field.conditions.length > 0 && js`const ${fork} = run.fork();`}
    ${bindCode(field, value, presetOf(field.property, construction), fork, settings, scope)}
    ${storeCode(field.property, value, construction)}`;
  if (!isSimple(field)) return { binding, checking: checkCode(field, value, fork, scope) };

  // A primitive that passes as it is goes straight into the instance, and is not looked at again.
  const isOpen = js`isOpen${field.index}`;
  const step = js`${scope.ref(checkStep)}(${scope.ref(field)}, ${value}, instance, input, run, undefined);`;
  const mayConvert = !!field.fromText && js`&& typeof ${value} !== 'string'`;
  return {
    binding: js`let ${isOpen} = false;
      isUsual = typeof ${value} !== 'object' && ${value} !== undefined ${mayConvert};
      if (isUsual) { ${pureRulesCode(field, value, scope)} }
      if (isUsual) instance[${literal(field.property)}] = ${value};
      else { ${binding} ${isOpen} = true; }`,
    checking: js`if (${isOpen} && !(${isLeftOut(field, value)})) { ${pureRulesCode(field, value, scope)} if (!isUsual) ${step} }`,
  };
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
