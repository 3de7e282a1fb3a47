import type { Construction } from '../plan/layout';
import type { Field } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { plainValueOf } from '../plan/usual-values';
import { inspectAndCheckStep } from '../run/steps';
import { js, literal, type Code, type Scope } from './code';
import { conversionCode, isSurelyValid, storeCode, valueOf } from './primitives';
import { checkCode } from './rules';
import { bindCode, inspectCode } from './shapes';

/** A field's part of `bind`. */
interface FieldCode {
  /** For a plain field. It runs first, and has no effect but on the field's variable. */
  readonly conversion?: Code;
  /** For a plain field, the expression that its converted value is surely valid. */
  readonly isValid?: Code;
  readonly binding: Code;
  /** Runs once all fields are bound. */
  readonly checking: Code;
}

/** The variable for the run of a field with conditions, which has one once there is something to bind. */
export function forkOf({ conditions, index }: Field): Code {
  return conditions.length > 0 ? js`fork${index}` : js`undefined`;
}

/** The statement that declares that variable. */
export function declareFork(field: Field): Code | false {
  return field.conditions.length > 0 && js`let ${forkOf(field)};`;
}

/** The expression for a property's default. */
export function presetOf(key: string, construction: Construction): Code {
  return construction === 'bare' ? js`undefined` : js`presets[${literal(key)}]`;
}

/** Writes out the usual cases of a field. A plain one is tested before anything is bound, and then only stored. */
export function bindFieldCode(field: Field, construction: Construction, settings: Settings, scope: Scope): FieldCode {
  const { property, index } = field;
  const value = valueOf(field);
  const store = storeCode(property, value, construction);
  const inFull = (): FieldCode => ({
    binding: js`${declareFork(field)}
      ${bindCode(field, value, presetOf(property, construction), forkOf(field), settings, scope)} ${store}`,
    checking: checkCode(field, value, forkOf(field), scope),
  });
  const usual = plainValueOf(field);
  if (!usual) return inFull();

  const conversion = conversionCode(field, value, scope);
  const isValid = isSurelyValid(field, usual, scope);
  if (construction === 'bare') return { conversion, isValid, binding: store, checking: js`` };

  // What was not sent may have a default, which is known only once the constructor has run.
  const { binding, checking } = inFull();
  return {
    conversion,
    isValid: js`(${value} === undefined || ${isValid})`,
    binding: js`const isSent${index} = ${value} !== undefined;
      if (isSent${index}) instance[${literal(property)}] = ${value}; else { ${binding} }`,
    checking: js`if (arePlainValid && !isSent${index}) { ${checking} }`,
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
