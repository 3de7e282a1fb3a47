import { messagesHandledBy } from '../../bus';
import { JsonSchemas, hasRules, inTarget, type JsonSchema } from '../../input';
import { kindOf } from '../../messages';
import { isClass, lineageOf, type Class } from '../../reflection';
import { classOf, type Providers } from './providers';
import { parametersOf } from './route-parameters';

// @nestjs/swagger exports none of these keys.
const OPTIONS = 'swagger/apiModelProperties';
const LISTED = 'swagger/apiModelPropertiesArray';
/** The static function that its compiler plugin adds, and that it calls before it reads a class. */
const INFERRED = '_OPENAPI_METADATA_FACTORY';

/** What `@ApiProperty` takes. */
type Options = Record<string, unknown>;
type Inferred = () => Record<string, Options>;

const hooked = new WeakSet<Class>();
const derived = new WeakSet<Options>();

/** Lets @nestjs/swagger see the rules of messages and of controllers' parameters. Nothing is planned until it asks. */
export function showToSwagger({ all, controllers }: Providers): void {
  const handlers = all.flatMap((provider) => classOf(provider) ?? []);
  const parameters = controllers.flatMap(parametersOf).filter(({ metadata }) => metadata.type !== 'custom');
  [...handlers.flatMap(messagesHandledBy), ...parameters.map(({ metadata }) => metadata.metatype)].forEach(hook);
}

function hook(Class: unknown): void {
  if (!isClass(Class) || hooked.has(Class) || !hasRules(Class)) return;
  hooked.add(Class);
  const earlier = Object.getOwnPropertyDescriptor(Class, INFERRED)?.value as Inferred | undefined;
  let isDescribed = false;
  const inferred: Inferred = () => {
    if (!isDescribed) {
      isDescribed = true;
      describe(Class);
    }
    return (earlier ?? Object.getPrototypeOf(Class)[INFERRED])?.call(Class) ?? {};
  };
  Object.defineProperty(Class, INFERRED, { value: inferred, writable: true, configurable: true });
}

/** Does what an `@ApiProperty` would on each property that lacks one. */
function describe(Class: Class): void {
  const documented = documentedIn(Class);
  // What the author of any other class has left out may be meant to stay out.
  if (documented.size > 0 && !kindOf(Class)) return;
  const schemas = new JsonSchemas();
  const { properties = {}, required = [] } = schemas.resolve(schemas.of(Class, 'input'));
  for (const [name, schema] of Object.entries(properties as Record<string, JsonSchema>)) {
    if (documented.has(name)) continue;
    const options = optionsFor(schema, (required as string[]).includes(name), schemas);
    derived.add(options);
    Reflect.defineMetadata(OPTIONS, options, Class.prototype, name);
    Reflect.defineMetadata(LISTED, [...new Set([...listedIn(Class), `:${name}`])], Class.prototype);
  }
}

function listedIn({ prototype }: Class): string[] {
  return Reflect.getMetadata(LISTED, prototype) ?? [];
}

/** The names that `@ApiProperty` or the compiler plugin speaks for. */
function documentedIn(Class: Class): Set<unknown> {
  const written = listedIn(Class).flatMap((entry) => {
    const options: Options = Reflect.getMetadata(OPTIONS, Class.prototype, entry.slice(1));
    return derived.has(options) ? [] : [options.name ?? entry.slice(1)];
  });
  const inferred = lineageOf(Class).flatMap((level) => Object.keys(Reflect.get(level, INFERRED)?.() ?? {}));
  return new Set([...written, ...inferred]);
}

function optionsFor(schema: JsonSchema, required: boolean, schemas: JsonSchemas): Options {
  const reference = referenceIn(schema, schemas);
  if (reference) {
    hook(reference.type);
    return { ...reference, required };
  }
  // Swagger cannot follow any other reference, so the class is written in place, as far as it does not recur.
  const { $defs: _recursive, ...alone } = schemas.standalone(schema);
  const cut = JSON.parse(JSON.stringify(alone), (key, value) => {
    if (key === 'discriminator' && value?.mapping) return undefined;
    return typeof value?.$ref === 'string' ? { type: 'object' } : value;
  });
  const written = inTarget(cut, 'openapi-3.0');
  // It needs a `type`, and drops or moves that if one of these keywords stands beside it.
  const [isCombined, isList] = [['allOf', 'anyOf', 'oneOf'].some((key) => key in written), written.type === 'array'];
  const isWrapped = isCombined ? isList : !written.type;
  // An object that is written in place has a `required` of its own.
  const own = isWrapped ? { allOf: [written] } : written;
  return { type: 'object', ...own, ['required' in own ? 'selfRequired' : 'required']: required };
}

/** A nested class or a list of one, in the form from which Swagger makes a named schema. */
function referenceIn(schema: JsonSchema, schemas: JsonSchemas): Options | undefined {
  const { $ref, anyOf, items, type, ...rest } = schema;
  const [choice, other, ...more] = (anyOf ?? []) as JsonSchema[];
  if (other?.type === 'null' && more.length === 0) {
    const reference = referenceIn({ ...rest, ...choice }, schemas);
    return reference && { ...reference, nullable: true };
  }
  const Class = schemas.classOf({ $ref }) ?? schemas.classOf((items ?? {}) as JsonSchema);
  if (!Class) return undefined;
  const { items: _any, ...beside } = inTarget({ ...rest, type }, 'openapi-3.0');
  return { ...beside, type: Class, isArray: Boolean(items) };
}
