import type { TypeHelpOptions, TypeMetadata } from 'class-transformer';
import { ValidationTypes } from 'class-validator';
import { isClass, type Class } from '../../reflection';
import type { Declaration } from '../metadata/declarations';
import { ONE_OR_MANY } from '../one-or-many';
import { hasRules } from '../validators';
import { choicesOf } from './coercion';
import type { Collection, Content, Mode, Shape } from './plan';
import type { Planning } from './planning';
import { BUILT_IN_RULES, mayWantPrimitive, wantsArray } from './rule-kinds';
import { BIGINT, SCALARS } from './scalars';
import { valueClassOf } from './value-classes';

/** What the decorators and the compiler say about a property's type. */
export interface TypeClues {
  /** The class and property, for problems. */
  readonly place: string;
  readonly declarations: readonly Declaration[];
  readonly type?: TypeMetadata;
  readonly designType: unknown;
}

/** Data of no declared class. */
export const FREE: Content = { kind: 'free' };

const NO_MODEL = new Set<unknown>([Object, Array, Set, Map, Promise, Function, Symbol, BigInt, ...SCALARS.keys()]);

/** The property's `@ValidateNested()`. */
export function nestingOf({ declarations }: TypeClues): Declaration | undefined {
  return declarations.find(({ type }) => type === ValidationTypes.NESTED_VALIDATION);
}

/** How many values the property holds, and in what. */
export function containerOf(clues: TypeClues, planner: Planning): Omit<Shape, 'content'> {
  const { place, declarations, designType } = clues;
  const collection = collectionOf(clues);
  const isOneOrMany = declarations.some(({ name }) => name === ONE_OR_MANY);
  if (isOneOrMany && collection && collection !== 'any') {
    planner.refuse(
      `${place} has @OneOrMany(), but its type or another rule asks for a collection. ` +
        'Declare it as in "string | string[]", and give its rules "each".',
    );
  }
  // The compiler emits the same type for Promise<Line> and Promise<Line[]>.
  const isHiddenByPromise =
    !collection &&
    (designType ?? Promise) === Promise &&
    !!(nestingOf(clues) ?? isModel(fixedTypeOf(clues))) &&
    declarations.some(({ type }) => type === ValidationTypes.PROMISE_VALIDATION);
  const isEither = isOneOrMany || isHiddenByPromise;
  return {
    collection: collection ?? (isEither ? 'any' : undefined),
    takesOne: isEither || (!collection && isModel(designType)),
    hasRows: declarations.some((one) => one.each && wantsArray(one)),
    ArrayClass: arrayClassOf(clues),
  };
}

/** Whether the emitted type or a rule says that the property holds a primitive, whatever class its `@Type` names. */
export function holdsPrimitive({ declarations, designType }: TypeClues): boolean {
  return designType === String || designType === Number || declarations.some(mayWantPrimitive);
}

function collectionOf(clues: TypeClues): Collection | undefined {
  const { declarations, designType } = clues;
  const onWhole = declarations.filter(({ each }) => !each);
  const classes = [designType, fixedTypeOf(clues), onWhole.find(({ name }) => name === 'isInstance')?.constraints?.[0]];
  if (onWhole.some(wantsArray) || classes.includes(Array)) return 'array';
  if (classes.includes(Set)) return 'set';
  if (classes.includes(Map)) return 'map';
  if (arrayClassOf(clues)) return 'array';
  if (onWhole.length === declarations.length || isModel(designType)) return undefined;
  return onWhole.some(({ name }) => name === 'isObject' || name === 'isNotEmptyObject') ? 'record' : 'any';
}

function arrayClassOf({ designType }: TypeClues): ArrayConstructor | undefined {
  return isClass(designType) && designType.prototype instanceof Array ? (designType as ArrayConstructor) : undefined;
}

/** What the property holds. Nested classes are planned in `mode`. */
export function contentOf(clues: TypeClues, mode: Mode, planner: Planning): Content {
  const { place, type, designType } = clues;
  const isNested = nestingOf(clues) !== undefined;
  const contentFor = (Type: unknown): Content => {
    if (SCALARS.has(Type)) return { kind: 'scalar', scalar: SCALARS.get(Type)! };
    if (Type === BigInt && takesBigInt(clues)) return { kind: 'scalar', scalar: BIGINT };
    if (!isModel(Type)) return FREE;
    return { kind: 'class', plan: planner.planOf(Type, mode, mode === 'loose' || !(isNested || hasRules(Type))) };
  };

  if (type?.options.discriminator) return unionOf(clues, mode, planner);
  if (type?.typeFunction?.length) {
    const planned = planner.onDemand(contentFor);
    const choose = (options: TypeHelpOptions): Content | undefined => {
      const Type = attempt(() => type.typeFunction(options));
      if (mode === 'loose') return isClass(Type) ? planned(Type) : FREE;
      return (isNested ? isModel(Type) || Type === Object : isClass(Type)) ? planned(Type as Class) : undefined;
    };
    return { kind: 'dynamic', choose };
  }

  const Type = type ? fixedTypeOf(clues) : isModel(designType) && (isNested || hasRules(designType)) && designType;
  if (type?.typeFunction && !isClass(Type)) {
    planner.refuse(`The @Type of ${place} gives no class. Look for a circular import, or a class defined later.`);
  } else if (isNested && !isModel(Type) && !(type?.typeFunction && Type === Object) && mode !== 'loose') {
    const remedy = collectionOf(clues) ? '@IsObject({ each: true })' : '@IsObject()';
    planner.refuse(
      `${place} has @ValidateNested(), but its class is not known. Add @Type(() => TheClass). ` +
        `For an interface or free-form data, write ${remedy} in place of @ValidateNested().`,
    );
  }
  const content = contentFor(Type);
  const valueClass = content.kind === 'class' && mode !== 'loose' && valueClassOf(content.plan.Class);
  return valueClass ? { ...content, valueClass } : content;
}

/** No built-in rule is made for a bigint, so a rule of the user's is taken to be. */
function takesBigInt(clues: TypeClues): boolean {
  const declarations = clues.declarations.filter(
    (one) => BUILT_IN_RULES.has(one.name) && !choicesOf(one)?.some(BIGINT.test),
  );
  return !holdsPrimitive({ ...clues, declarations });
}

function unionOf(clues: TypeClues, mode: Mode, planner: Planning): Content {
  const { discriminator, keepDiscriminatorProperty: isKept = false } = clues.type!.options;
  const { property, subTypes } = discriminator!;
  if (property && subTypes?.length === 0) {
    planner.refuse(`The discriminator of ${clues.place} has an empty list of subTypes. List a class for each kind.`);
    return FREE;
  }
  if (!property || !subTypes?.length || !subTypes.every(({ value }) => isClass(value))) {
    planner.refuse(`The discriminator of ${clues.place} needs a property and subTypes. Look for a circular import.`);
    return FREE;
  }
  const isOpen = mode === 'loose' || !(nestingOf(clues) || subTypes.some(({ value }) => hasRules(value)));
  const plans = subTypes.map(
    ({ name, value }) => [name, planner.planOf(value, mode, isOpen, { property, isKept })] as const,
  );
  const Base = fixedTypeOf(clues);
  const base = mode === 'loose' && isModel(Base) ? planner.planOf(Base, mode) : undefined;
  return { kind: 'union', tag: property, plans: new Map(plans), base };
}

/** The class that `@Type` names, unless that depends on the input. */
function fixedTypeOf({ type, designType }: TypeClues): unknown {
  if (!type || type.typeFunction?.length) return undefined;
  return type.typeFunction ? attempt(type.typeFunction) : designType;
}

function isModel(Type: unknown): Type is new () => object {
  return isClass(Type) && !NO_MODEL.has(Type) && !(Type.prototype instanceof Array);
}

function attempt(typeFunction: () => unknown): unknown {
  try {
    return typeFunction();
  } catch {
    return undefined;
  }
}
