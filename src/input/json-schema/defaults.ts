import { lineageOf, type Class } from '../../reflection';
import { isPlain } from '../kinds';
import { sensitivePropertiesOf } from '../metadata/sensitive-properties';
import { layoutOf } from '../plan/layout';
import { isJsonPrimitive } from './demands';
import type { JsonSchema } from './keywords';

/** The `default` of a property, if it is plain JSON, no secret, and the same for every instance. */
export function defaultOf(Class: Class, property: string): JsonSchema {
  const { sample, Construct } = layoutOf(Class);
  const value = sample?.[property];
  if (!isJson(value) || lineageOf(Class).some((level) => sensitivePropertiesOf(level).includes(property))) return {};
  return JSON.stringify(new Construct()[property]) === JSON.stringify(value) ? { default: value } : {};
}

function isJson(value: unknown, holders: readonly unknown[] = []): boolean {
  if (!Array.isArray(value) && !isPlain(value)) return isJsonPrimitive(value);
  return !holders.includes(value) && Object.values(value).every((item) => isJson(item, [...holders, value]));
}
