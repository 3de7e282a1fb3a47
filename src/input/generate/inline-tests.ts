import type { Field, Rule } from '../plan/plan';
import { enumValues, patternOf } from '../plan/quick-tests';
import { limitsFirst, surelyLongEnough } from '../plan/text-length';
import { unrolled } from '../plan/unrolled';
import { usualValueOf, type UsualValue } from '../plan/usual-values';
import { allOf, anyOf, js, literal, type Code, type Scope } from './code';

// Expressions that a value surely passes pure rules. The commonest are written out, because a call is dear until the
// optimizer has seen a function, and it then inlines only so many.

/** Up to this many choices, comparing one by one is faster than a look-up. */
const FEW_CHOICES = 8;

const PASSED_BY_ANY_ARRAY = new Set(['isArray', 'isDefined', 'isNotEmpty', 'nestedValidation']);
const PASSED_BY_ANY_INSTANCE = new Set(['isObject', 'isDefined', 'isNotEmpty', 'nestedValidation']);

/** For one value, or one item of a collection. */
export function passesCode(rules: readonly Rule[], value: Code, scope: Scope): Code {
  return usualValueCode(usualValueOf(rules), value, scope);
}

/** For a value that is of the usual type, if there is one. */
export function usualValueCode({ type, rules }: UsualValue, value: Code, scope: Scope): Code {
  const tests = rules.map((rule) => inlineTest(rule, type, value, scope) ?? testCode(rule, value, scope));
  return allOf(type ? [js`typeof ${value} === ${literal(type)}`, ...tests] : tests);
}

/** For the whole value of a field, under its rules without `each`. */
export function wholePassesCode({ shape }: Field, rules: readonly Rule[], value: Code, scope: Scope): Code {
  const { content, collection } = shape;
  const testsBut = (passed?: Set<string>): Code[] =>
    limitsFirst(rules).flatMap((rule) => (passed?.has(rule.name) ? [] : testCode(rule, value, scope)));
  if (collection === 'array' || collection === 'any') {
    return allOf([js`${scope.ref(Array.isArray)}(${value})`, ...testsBut(PASSED_BY_ANY_ARRAY)]);
  }
  if (collection) return allOf(testsBut());
  if (content.kind !== 'class' || content.valueClass) return passesCode(rules, value, scope);
  const isInstance = js`${value} instanceof ${scope.ref(content.plan.Class)}`;
  return js`(${isInstance} ? ${allOf(testsBut(PASSED_BY_ANY_INSTANCE))} : ${allOf(testsBut())})`;
}

function testCode({ test }: Rule, value: Code, scope: Scope): Code {
  return js`${scope.ref(test)}(${value})`;
}

function inlineTest(rule: Rule, type: UsualValue['type'], value: Code, scope: Scope): Code | undefined {
  const { name, params = [] } = rule;
  if (name === 'isEnum' || name === 'isIn') {
    const choices = name === 'isEnum' ? enumValues(params[0] as object) : [];
    const isOneOf = anyOf(choices.map((choice) => js`${value} === ${scope.constant(choice)}`));
    return choices.length > 0 && choices.length <= FEW_CHOICES ? js`(${isOneOf})` : undefined;
  }
  if (type === 'number') return numberTest(rule, value, scope);
  return type === 'string' ? textTest(rule, value, scope) : undefined;
}

function numberTest(rule: Rule, value: Code, scope: Scope): Code | undefined {
  switch (rule.name) {
    case 'isInt':
      return js`((${value} | 0) === ${value} || ${testCode(rule, value, scope)})`;
    case 'isNumber':
      return rule.test === Number.isFinite ? js`${value} - ${value} === 0` : undefined;
    case 'min':
      return js`${value} >= ${scope.constant(rule.params![0])}`;
    case 'max':
      return js`${value} <= ${scope.constant(rule.params![0])}`;
    default:
      return undefined;
  }
}

function textTest(rule: Rule, value: Code, scope: Scope): Code | undefined {
  const [first, second] = rule.params ?? [];
  const hasLength = (min: unknown, max?: unknown): Code => {
    const least = min ? [js`${value}.length >= ${scope.constant(surelyLongEnough(min as number))}`] : [];
    const most = max === undefined ? [] : [js`${value}.length <= ${scope.constant(max)}`];
    return js`((${allOf([...least, ...most])}) || ${testCode(rule, value, scope)})`;
  };
  switch (rule.name) {
    case 'isNotEmpty':
      return js`${value} !== ''`;
    case 'minLength':
      return hasLength(first);
    case 'maxLength':
      return hasLength(0, first);
    case 'isLength':
      return hasLength(first, second);
    case 'matches': {
      const regex = unrolled(patternOf(first as RegExp, second as string));
      return regex.global || regex.sticky ? undefined : js`${scope.ref(regex)}.test(${value})`;
    }
    default:
      return undefined;
  }
}
