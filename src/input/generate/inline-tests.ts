import type { Field, Rule } from '../plan/plan';
import { enumValues, patternOf } from '../plan/quick-tests';
import { surelyLongEnough } from '../plan/text-length';
import { js, type Code, type Scope } from './code';

/** Up to this many choices, comparing one by one is faster than a look-up. */
const FEW_CHOICES = 8;

/** For these, what is written out is all that ordinary valid input needs. Less code is inlined more readily. */
const COVERED = new Set(['isString', 'isBoolean', 'isNumber', 'min', 'max', 'matches']);

/**
 * The expression that `value` surely passes a rule which has a `test`. The commonest ways to pass are written out, because
 * the optimizer inlines only so many calls into one function.
 */
export function passesCode(rule: Rule, field: Field, value: Code, scope: Scope): Code {
  const test = js`${scope.ref(rule.test)}(${value})`;
  const usual = usualCase(rule, field, value, scope);
  if (!usual) return test;
  return COVERED.has(rule.name) && !field.shape.collection ? js`(${usual})` : js`((${usual}) || ${test})`;
}

function usualCase({ name, test, params = [] }: Rule, field: Field, value: Code, scope: Scope): Code | undefined {
  const [first, second] = params;
  const isString = js`typeof ${value} === 'string'`;
  const isNumber = js`typeof ${value} === 'number'`;
  const hasLength = (min: unknown, max: unknown = Infinity): Code =>
    js`${isString} && ${value}.length >= ${scope.ref(surelyLongEnough(min as number))} && ${value}.length <= ${scope.ref(max)}`;
  switch (name) {
    case 'isString':
      return isString;
    case 'isBoolean':
      return js`typeof ${value} === 'boolean'`;
    case 'isInt':
      return js`${isNumber} && (${value} | 0) === ${value}`;
    case 'isNumber':
      return test === Number.isFinite ? js`${isNumber} && ${value} - ${value} === 0` : undefined;
    case 'min':
      return js`${isNumber} && ${value} >= ${scope.ref(first)}`;
    case 'max':
      return js`${isNumber} && ${value} <= ${scope.ref(first)}`;
    case 'minLength':
      return hasLength(first);
    case 'maxLength':
      return hasLength(0, first);
    case 'isLength':
      return hasLength(first, second);
    case 'matches': {
      const regex = patternOf(first as RegExp, second as string);
      return regex.global || regex.sticky ? undefined : js`${isString} && ${scope.ref(regex)}.test(${value})`;
    }
    case 'isEnum':
      return enumValues(first as object)
        .slice(0, FEW_CHOICES)
        .reduce<Code>((any, choice) => js`${any} || ${value} === ${scope.ref(choice)}`, js`false`);
    case 'nestedValidation':
      return nestedCase(field, value, scope);
    default:
      return undefined;
  }
}

function nestedCase({ shape: { content, collection } }: Field, value: Code, scope: Scope): Code | undefined {
  if (collection === 'array' || collection === 'any') return js`Array.isArray(${value})`;
  if (collection || content.kind !== 'class') return undefined;
  return js`${value}?.constructor === ${scope.ref(content.plan.Class)}`;
}
