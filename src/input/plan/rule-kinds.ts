import * as classValidator from 'class-validator';
import type { Declaration } from '../metadata/declarations';
import { ONE_OR_MANY } from '../one-or-many';

/** The names of the rules of class-validator and of this library. */
export const BUILT_IN_RULES: ReadonlySet<unknown> = new Set<unknown>([
  ...Object.values(classValidator).filter((name) => typeof name === 'string' && name !== 'isOptional'),
  ...['isNotBlank', 'isNotDefault', 'maxFileSize', 'hasMediaType'],
]);

const ARRAY_RULE = /^(isArray|array(Contains|NotContains|NotEmpty|MinSize|MaxSize|Unique))$/;
const FOR_ANY_TYPE = new Set<unknown>(['isDefined', 'isNotEmpty', 'isNotDefault', 'notEquals', 'isNotIn', ONE_OR_MANY]);
const FOR_OBJECTS = new Set<unknown>(['isObject', 'isNotEmptyObject', 'isInstance', 'maxFileSize', 'hasMediaType']);

/** Whether only an array passes the rule. */
export function wantsArray({ name = '' }: Declaration): boolean {
  return ARRAY_RULE.test(name);
}

/** Whether the declaration may care about the type of a value. One of the user's is taken to. */
export function judgesType({ type, name }: Declaration): boolean {
  return type === classValidator.ValidationTypes.CUSTOM_VALIDATION && !FOR_ANY_TYPE.has(name);
}

/** Whether the rule is written for text or another primitive. One of the user's may be. */
export function mayWantPrimitive(declaration: Declaration): boolean {
  return judgesType(declaration) && !wantsArray(declaration) && !FOR_OBJECTS.has(declaration.name);
}
