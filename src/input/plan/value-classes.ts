import { lineageOf, type Class } from '../../reflection';
import { transformedProperties } from '../metadata/transforms';
import { hasRules } from '../validators';
import { inheritedMember } from './layout';
import type { ValueClass } from './plan';

const TAKES_AN_OBJECT = /\bObject\.assign\(\s*this\b|\bconstructor\(\s*\{/;

/**
 * Tells a class that is built from a primitive, such as `Decimal`, `URL` or `ObjectId`. Nothing declares that, so it is
 * read from the signs: no decorators, a constructor with one parameter, and a way back to a primitive.
 */
export function valueClassOf(Class: Class): ValueClass | undefined {
  const lineage = lineageOf(Class);
  if (hasRules(Class) || lineage.flatMap(transformedProperties).length > 0) return undefined;
  if (Symbol.toStringTag in Class.prototype) return 'opaque';

  const Builder = lineage.findLast(({ length }) => length > 0);
  const source = Builder ? Function.prototype.toString.call(Builder) : '';
  if (!Builder || TAKES_AN_OBJECT.test(source)) return undefined;
  const hasPrimitiveForm =
    Symbol.toPrimitive in Class.prototype || ['toString', 'valueOf'].some((name) => inheritedMember(Class, name));
  // The constructor functions of older libraries take a base or flags after the value.
  if (hasPrimitiveForm && (Builder.length === 1 || !source.startsWith('class'))) return 'opaque';
  return Builder.length === 1 ? 'withFields' : undefined;
}
