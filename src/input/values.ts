import { Type } from 'class-transformer';
import { ValidateNested } from 'class-validator';
import type { Class } from '../reflection';
import { coerceOf } from './entry';
import { generateBinder, generateShortcut, type ArgumentBinder } from './generate/arguments';
import { declarationsOf } from './metadata/declarations';
import { transformsOf } from './metadata/transforms';
import type { ParseOptions, SchemaOptions } from './options';
import { planField } from './plan/fields';
import type { Field } from './plan/plan';
import { Planner } from './plan/planner';
import { warnIfUnchecked } from './plan/unchecked-types';
import { fieldOf } from './plan/uniform';
import { bindArguments } from './run/arguments';
import { conclude } from './run/conclude';
import { NO_OPTIONS, Run } from './run/run';

/** What is asked of the value at one position. */
export interface ValueContract {
  /** What paths and messages call it. */
  readonly name: string | number;
  /** In the order in which they would be applied. With none, and no `type`, the value is handed on unread. */
  readonly rules: readonly PropertyDecorator[];
  /** The class to bind it to and check it by, or each of its items if it is declared as a collection. */
  readonly type?: Class;
  readonly designType?: unknown;
  /** It may be `undefined`. `null` needs `IsOptional()`. */
  readonly optional?: boolean;
  /** The parameter's default, where that is a literal. It takes the place of blank text that counts as not sent. */
  readonly literal?: { readonly value: unknown };
  /** It stands for all further values. Its rules hold for each, unless they or `designType` ask for an array. */
  readonly rest?: boolean;
}

/** Checks the values of one call. */
export interface ValuesChecker {
  /** Whether some rule or validator is declared async. */
  readonly isAsync: boolean;
  /**
   * Gives the values to pass on: `args` itself where nothing was bound. It gives a promise only if something must be
   * waited for, and throws or rejects with an `InvalidInputError`.
   */
  readonly check: (args: unknown[], call?: ParseOptions) => unknown[] | Promise<unknown[]>;
}

/** Plans positional values, such as a method's arguments, like the properties of a class. `owner` names the method. */
export function valuesCheckerOf(
  values: readonly ValueContract[],
  { owner, ...options }: SchemaOptions & { owner: string },
): ValuesChecker {
  const planner = new Planner(options, { freeValues: 'measure' });
  const { settings } = planner;
  const fields = planner.complete(() => values.map((value, index) => planValue(value, index, owner, planner)));
  const checked = fields.filter(({ isKnown }) => isKnown);
  const rest = fields.find(({ index }) => values[index]!.rest);

  const isGenerated = settings.generatesCode && !rest?.isKnown;
  let bind: ArgumentBinder | undefined;

  const check: ValuesChecker['check'] = (args, call = NO_OPTIONS) => {
    const run = new Run(settings, call, args);
    bind ??= isGenerated ? generateBinder(fields, rest, settings) : (...given) => bindArguments(fields, rest, ...given);
    const bound = bind(args, run, coerceOf(settings.coerce, call));
    return run.count > 0 ? conclude(run, bound) : bound;
  };
  return {
    isAsync: planner.asyncReason !== undefined,
    check: isGenerated ? generateShortcut(checked, settings, check) : check,
  };
}

/** Plans one value like a property. */
export function planValue(value: ValueContract, index: number, owner: string, planner: Planner): Field {
  const { name, rules, type, designType, optional, literal } = value;
  const property = String(name);
  class Holder {}
  Reflect.defineMetadata('design:type', designType, Holder.prototype, property);
  for (const rule of [...rules, ...(type ? [ValidateNested(), Type(() => type)] : [])]) {
    if (typeof rule === 'function') rule(Holder.prototype, property);
    else planner.refuse(`${owner} has a rule for ${name} that is no decorator. Write one such as IsInt().`);
  }
  const declarations = declarationsOf([Holder], planner.settings.groups).get(property) ?? [];
  const transforms = transformsOf([Holder], property);
  const isKnown = declarations.length > 0 || transforms.steps.length > 0 || transforms.type !== undefined;
  if (transforms.expose || transforms.isExcluded) {
    planner.refuse(`${owner} has Expose or Exclude for ${name}, which apply to properties only. Remove it.`);
  } else if (rules.length > 0 && !isKnown && declarationsOf([Holder], []).size === 0) {
    planner.refuse(`${owner} has a decorator for ${name} that declares no rule. Call it, as in IsInt().`);
  }
  const naming = { index, property, name, keys: [], isKnown, owner };
  const declared = { declarations, transforms, designType };
  // No compiler emits a type for a result or for the items of a rest parameter.
  if ('designType' in value && !value.rest) warnIfUnchecked(rules[0] ?? Holder, `${owner}(${name})`, declared);
  const field = planField(naming, declared, 'check', planner);
  const preset = literal && ((): unknown => structuredClone(literal.value));
  return fieldOf(field, { preset, optional: field.optional ?? (optional ? 'undefined' : undefined) });
}
