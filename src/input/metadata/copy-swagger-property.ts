import type { Class } from '../../reflection';
import * as swagger from './swagger';

/** How a property of one class appears in another. */
export interface Carried {
  readonly property: string;
  readonly name: string;
  readonly isPartial: boolean;
}

/**
 * Shows carried properties to @nestjs/swagger. It reads only those that are in a list on the class, or in a static
 * function that its compiler plugin adds, so their own metadata is not enough.
 */
export function copySwaggerProperties(source: Class, fields: readonly Carried[], target: Class): void {
  for (const field of fields) {
    const written = swagger.optionsOf(source, field.property);
    if (written) swagger.define(target, field.name, asCarried(written, field));
  }

  // It is called late, as the plugin may be loaded after the class, and may refer to classes that are defined later.
  swagger.infer(target, () => {
    const all = swagger.inferredFor(source);
    const known = fields.filter(({ property }) => Object.hasOwn(all, property));
    return Object.fromEntries(known.map((field) => [field.name, asCarried(all[field.property]!, field)]));
  });
}

function asCarried(options: swagger.Options, { property, name, isPartial }: Carried): swagger.Options {
  const carried = { ...options };
  if (name !== property) delete carried.name;
  if (!isPartial) return carried;
  delete carried.default;
  // For an object that is described in place, `required` lists its own properties.
  const isInPlace = carried.type === 'object' && 'properties' in carried;
  return { ...carried, [isInPlace ? 'selfRequired' : 'required']: false };
}
