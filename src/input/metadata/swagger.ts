import { lineageOf, type Class } from '../../reflection';

// Where @nestjs/swagger keeps what it knows of a class. It exports none of these keys.
const OPTIONS = 'swagger/apiModelProperties';
const LISTED = 'swagger/apiModelPropertiesArray';
const INFERRED = '_OPENAPI_METADATA_FACTORY';

/** What `@ApiProperty` takes. */
export type Options = Record<string, unknown>;

/** The static function that the compiler plugin adds, and that @nestjs/swagger calls before it reads a class. */
export type Inferred = () => Record<string, Options>;

/** The properties that have an `@ApiProperty`, inherited ones included. */
export function listedIn({ prototype }: Class): string[] {
  return (Reflect.getMetadata(LISTED, prototype) ?? []).map((entry: string) => entry.slice(1));
}

export function optionsOf({ prototype }: Class, property: string): Options | undefined {
  return Reflect.getMetadata(OPTIONS, prototype, property);
}

/** Does what `@ApiProperty` does. */
export function define(Class: Class, property: string, options: Options): void {
  const listed = [...new Set([...listedIn(Class), property])].map((name) => `:${name}`);
  Reflect.defineMetadata(OPTIONS, options, Class.prototype, property);
  Reflect.defineMetadata(LISTED, listed, Class.prototype);
}

/** What the compiler plugin says of the class and its bases. */
export function inferredFor(Class: Class): Record<string, Options> {
  return Object.assign({}, ...lineageOf(Class).map((level) => Reflect.get(level, INFERRED)?.()));
}

/** Gives the class that static function. `earlier` calls the one that it replaces or hides. */
export function infer(Class: Class, inferred: (earlier: Inferred) => Record<string, Options>): void {
  const own = Object.getOwnPropertyDescriptor(Class, INFERRED)?.value as Inferred | undefined;
  const earlier: Inferred = () => (own ?? Object.getPrototypeOf(Class)[INFERRED])?.call(Class) ?? {};
  Object.defineProperty(Class, INFERRED, { value: () => inferred(earlier), writable: true, configurable: true });
}
