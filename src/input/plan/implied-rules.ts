import { isCollection, isDataFor, isObject, isPlain, isRecord, itemsOf } from '../kinds';
import type { Declaration } from '../metadata/declarations';
import type { Collection, Content, Rule, Shape, Test } from './plan';
import { impliedRule } from './rules';
import { BOOLEAN, NUMBER, SCALARS, STRING } from './scalars';
import { ruleOf } from './uniform';

const NESTED = 'nestedValidation';
const STOCK_NESTED_MESSAGE = /^(each value in )?nested property \$property must be either object or array$/;

const CONTAINERS: Record<Collection | 'single', [noun: string, test: Test]> = {
  single: ['an object', isRecord],
  array: ['an array', Array.isArray],
  any: ['an array', isCollection],
  set: ['an array', (value) => value instanceof Set],
  map: ['an object', (value) => value instanceof Map],
  record: ['an object', (value) => isRecord(value) || value instanceof Map],
};

const ONE_OR_MANY: [string, Test] = ['an object or an array', (value) => isRecord(value) || isCollection(value)];

/** Holds a value to the primitive type that the compiler emitted for it. */
export function designTypeRule(designType: unknown): Rule | undefined {
  const scalar = SCALARS.get(designType);
  if (scalar !== STRING && scalar !== NUMBER && scalar !== BOOLEAN) return undefined;
  return impliedRule(scalar.rule, scalar.message, orNothing(scalar.test));
}

/** Holds a value whose items have rules to the kind of collection that is declared. */
export function collectionRule(collection: Collection | undefined): Rule | undefined {
  if (collection !== 'array' && collection !== 'set' && collection !== 'map') return undefined;
  const [noun, isContainer] = CONTAINERS[collection];
  return impliedRule(
    collection === 'map' ? 'isObject' : 'isArray',
    `$property must be ${noun}`,
    orNothing(isContainer),
  );
}

/** Refuses what `@Type(() => Number)` and its like left unconverted, and a collection where one value is declared. */
export function conversionRule({ content, collection }: Shape, designType?: unknown): Rule | undefined {
  if (content.kind !== 'scalar') return undefined;
  const { rule, message, test } = content.scalar;
  const isSingle = !collection && (SCALARS.has(designType) || designType === BigInt);
  return impliedRule(rule, message, isSingle ? orNothing(test) : throughout(test, collection), {
    isUnconditional: true,
  });
}

/** Refuses what would stand in the place of a class that is built from a primitive, as text would for a `Decimal`. */
export function valueClassRule({ content, collection, takesOne }: Shape, takesPrimitives: boolean): Rule | undefined {
  if (content.kind !== 'class' || !content.valueClass) return undefined;
  const { Class } = content.plan;
  const test: Test = (value) => {
    if (typeof value !== 'object') return takesPrimitives;
    if (isPlain(value)) return collection !== 'record' && isDataFor(content.valueClass, value);
    return !isCollection(value);
  };
  const holds = takesOne && !collection ? orNothing(test) : throughout(test, collection);
  return impliedRule('isInstance', '$property must be an instance of $constraint1', holds, {
    params: [Class.name],
    isUnconditional: true,
  });
}

/** Stands in for the check of each item, where `@ValidateNested()` has free-form data and no class. */
export function freeItemsRule({ content, collection }: Shape): Rule | undefined {
  if (content.kind !== 'free' || !collection) return undefined;
  return impliedRule('isObject', 'each value in $property must be an object', isObject, { each: true });
}

/** Whether values are bound to classes whose rules count. */
export function isChecked(content: Content): boolean {
  if (content.kind === 'union') return true;
  return content.kind === 'class' && !content.plan.isOpen;
}

/** The rules that make a nested value an object, or a collection of objects. */
export function nestingRules(
  nesting: Declaration | undefined,
  { collection, takesOne }: Shape,
): { rules: Rule[]; itemRule: Rule } {
  const [noun, isContainer] = collection && takesOne ? ONE_OR_MANY : CONTAINERS[collection ?? 'single'];
  const item = impliedRule(NESTED, 'each value in $property must be an object', isRecord);
  const whole = impliedRule(NESTED, `$property must be ${noun}`, nesting ? isContainer : orNothing(isContainer));
  if (!nesting) return { rules: [whole], itemRule: item };

  // class-validator's message stays for what it refuses. It would mislead for an array, which it lets pass.
  const { message, context, validateIf: condition } = nesting;
  const custom = typeof message === 'string' && STOCK_NESTED_MESSAGE.test(message) ? undefined : message;
  const isObjectOrMissing: Test = (value) => value === undefined || isObject(value);
  const stock = impliedRule(NESTED, '', isObjectOrMissing, { isFallback: false, message, context, condition });
  return {
    rules: [stock, ruleOf(whole, { message: custom, context, condition })],
    itemRule: ruleOf(item, {
      context,
      message:
        custom ?? ((args) => (isObjectOrMissing(args.value) ? item.constraint({}).defaultMessage!() : `${message}`)),
    }),
  };
}

function throughout(test: Test, collection: Collection | undefined): Test {
  const holds: Test = (value) =>
    test(value) || value === undefined || value === null || (itemsOf(value, collection)?.every(holds) ?? false);
  return holds;
}

function orNothing(test: Test): Test {
  return (value) => test(value) || value === undefined || value === null;
}
