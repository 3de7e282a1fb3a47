import { lineageOf, type Class } from '../../reflection';

type Options = Record<string, unknown>;

// @nestjs/swagger exports none of these keys.
const OPTIONS = 'swagger/apiModelProperties';
const LISTED = 'swagger/apiModelPropertiesArray';
const INFERRED = '_OPENAPI_METADATA_FACTORY';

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
    const written: Options | undefined = Reflect.getMetadata(OPTIONS, source.prototype, field.property);
    if (!written) continue;
    Reflect.defineMetadata(OPTIONS, asCarried(written, field), target.prototype, field.name);
    const listed: string[] = Reflect.getMetadata(LISTED, target.prototype) ?? [];
    Reflect.defineMetadata(LISTED, [...new Set([...listed, `:${field.name}`])], target.prototype);
  }

  // It is called late, as the plugin may be loaded after the class, and may refer to classes that are defined later.
  const inferred = (): Record<string, Options> => {
    const all = Object.assign({}, ...lineageOf(source).map((level) => Reflect.get(level, INFERRED)?.()));
    const known = fields.filter(({ property }) => Object.hasOwn(all, property));
    return Object.fromEntries(known.map((field) => [field.name, asCarried(all[field.property], field)]));
  };
  Object.defineProperty(target, INFERRED, { value: inferred, writable: true, configurable: true });
}

function asCarried(options: Options, { property, name, isPartial }: Carried): Options {
  const carried = { ...options };
  if (name !== property) delete carried.name;
  if (!isPartial) return carried;
  delete carried.default;
  // For an object that is described in place, `required` lists its own properties.
  const isInPlace = carried.type === 'object' && 'properties' in carried;
  return { ...carried, [isInPlace ? 'selfRequired' : 'required']: false };
}
