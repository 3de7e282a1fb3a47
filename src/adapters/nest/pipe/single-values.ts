import type { ArgumentMetadata } from '@nestjs/common';
import { IsBoolean, IsNumber, IsOptional, IsString } from 'class-validator';
import type { Class } from '../../../reflection';

const RULES = new Map<unknown, () => PropertyDecorator>([
  [Number, IsNumber],
  [Boolean, IsBoolean],
  [String, IsString],
]);

const holders = new Map<unknown, Map<string, Class>>([...RULES.keys()].map((type) => [type, new Map()]));

/**
 * For a parameter such as `@Query('page') page: number`, a class with that one property, so that its text is converted
 * by the rules of all other input. Nest's own pipe would give `NaN` for "abc".
 */
export function holderOf({ type, metatype, data: name }: ArgumentMetadata): Class | undefined {
  const byName = holders.get(metatype);
  if (!byName || !name || (type !== 'param' && type !== 'query')) return undefined;
  if (!byName.has(name)) {
    class Parameter {}
    for (const rule of [IsOptional, RULES.get(metatype)!]) rule()(Parameter.prototype, name);
    byName.set(name, Parameter);
  }
  return byName.get(name);
}
