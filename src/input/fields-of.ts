import type { StandardSchemaV1 } from '@standard-schema/spec';
import { Exclude } from 'class-transformer';
import { ConfigurationError } from '../errors';
import { isClass, lineageOf, type AbstractClass, type Class } from '../reflection';
import type { Input, SentAs } from './input-type';
import { allowMissing, copyProperty } from './metadata/copy-property';
import { copySwaggerProperties, type Carried } from './metadata/copy-swagger-property';
import { declarationsOf } from './metadata/declarations';
import { excludesAll, transformsOf } from './metadata/transforms';
import { layoutOf } from './plan/layout';
import type { Data } from './plan/plan';
import { carriedSchemaOf, carrySchema, isStandardSchema } from './standard/carried-schemas';
import { hasRules } from './validators';

/** Properties that are carried from one class to another, with their rules, types, transforms, marks and defaults. */
export interface Fields<T> {
  /** Keeps only these. */
  pick<K extends keyof T & string>(...keys: K[]): Fields<Pick<T, K>>;
  /** Keeps all but these. */
  omit<K extends keyof T & string>(...keys: K[]): Fields<Omit<T, K>>;
  /** Lets these be left out, or all if none is named. They lose their defaults, and `null` still meets their rules. */
  partial<K extends keyof T & string = keyof T & string>(...keys: K[]): Fields<Omit<T, K> & Partial<Pick<T, K>>>;
  /** Gives properties new names, which replace any name from `@Expose`. */
  rename<const N extends { readonly [K in keyof T]?: string }>(
    names: N,
  ): Fields<{ [K in keyof T as K extends keyof N ? N[K] & string : K]: T[K] }>;
  /** Gives a class to extend: one with these properties that itself extends `Base`, such as `Command<string>`. */
  onto<B extends object = object>(Base?: abstract new () => B): new () => B & T;
}

/** Takes the fields of an object's schema from zod, valibot, arktype or any other Standard Schema. */
export function fieldsOf<S extends StandardSchemaV1<unknown, object>>(
  schema: S extends AbstractClass ? never : S,
): {
  /** Gives a class to extend: one with the schema's output as its properties that itself extends `Base`. */
  onto<B extends object = object>(
    Base?: abstract new () => B,
  ): new () => B & StandardSchemaV1.InferOutput<S> & SentAs<StandardSchemaV1.InferInput<S>>;
};
/**
 * Starts from every property of `Entity` that has a rule. Its methods, self-checks and validators stay behind, because
 * they need the whole entity.
 */
export function fieldsOf<T extends object>(Entity: AbstractClass<T>): Fields<Pick<T, keyof Input<T> & keyof T>>;
export function fieldsOf(Entity: unknown): unknown {
  if (isStandardSchema(Entity) && !(isClass(Entity) && hasRules(Entity))) {
    return { onto: (Base: Class = class {}) => carrySchema(Entity, Base) };
  }
  if (!isClass(Entity)) {
    throw new ConfigurationError('fieldsOf needs a class, or a Standard Schema. Look for a circular import.');
  }
  if (carriedSchemaOf(Entity)) {
    throw new ConfigurationError(`${Entity.name} was made of a Standard Schema. Give fieldsOf the schema itself.`);
  }
  const properties = [...declarationsOf(lineageOf(Entity), []).keys()];
  return selection(
    Entity,
    properties.map((property) => ({ property, name: property, isPartial: false })),
  );
}

function selection<T>(Entity: Class, fields: readonly Carried[]): Fields<T> {
  const names = fields.map(({ name }) => name);
  const next = <U>(keys: readonly string[], chosen: readonly Carried[]): Fields<U> => {
    const problems = [
      ...keys
        .filter((key) => !names.includes(key))
        .map(
          (key) => `fieldsOf(${Entity.name}) has no "${key}" with a rule. Give it one, or use: ${names.join(', ')}.`,
        ),
      ...chosen
        .filter(({ name }, at) => chosen.findIndex((other) => other.name === name) !== at)
        .map(({ name }) => `fieldsOf(${Entity.name}) would have "${name}" twice. Rename or omit one of them.`),
    ];
    if (problems.length > 0) throw new ConfigurationError(problems);
    return selection(Entity, chosen);
  };
  const among = (keys: readonly string[], { name }: Carried): boolean => keys.includes(name);
  return {
    pick: (...keys) =>
      next(
        keys,
        fields.filter((field) => among(keys, field)),
      ),
    // A property without a rule is left out already.
    omit: (...keys) =>
      next(
        [],
        fields.filter((field) => !among(keys, field)),
      ),
    partial: (...keys) =>
      next(
        keys,
        fields.map((field) => (keys.length === 0 || among(keys, field) ? { ...field, isPartial: true } : field)),
      ),
    rename(renamed) {
      const newNames = new Map(Object.entries(renamed as Record<string, string>));
      return next(
        [...newNames.keys()],
        fields.map((field) => ({ ...field, name: newNames.get(field.name) ?? field.name })),
      );
    },
    onto: (Base) => carry(Entity, fields, (Base ?? class {}) as Class) as never,
  };
}

function carry(Entity: Class, fields: readonly Carried[], Base: Class): Class {
  const lineage = lineageOf(Entity);
  let Carrier = Base;
  // One class for each of the entity's, so that its rules replace each other here as they do there.
  for (const level of lineage) {
    Carrier = class extends Carrier {};
    for (const { property, name } of fields) copyProperty(level, property, Carrier, name);
  }
  Carrier = withDefaults(Carrier, Entity, fields);
  for (const { property, name, isPartial } of fields) {
    if (isPartial) allowMissing(Carrier, name);
    excludeAsIn(lineage, property, Carrier, name);
  }
  copySwaggerProperties(Entity, fields, Carrier);
  return Object.defineProperty(Carrier, 'name', { value: `${Entity.name}Fields` });
}

/** `@Exclude()` on the entity itself is not inherited, so each property that it hides gets one of its own. */
function excludeAsIn(lineage: readonly Class[], property: string, Carrier: Class, name: string): void {
  const { isExcluded: toClassOnly, expose } = transformsOf(lineage, property);
  const toPlainOnly = excludesAll(lineage.at(-1)!) && (!expose || (!!expose.toClassOnly && !expose.toPlainOnly));
  if (toClassOnly || toPlainOnly) Exclude({ toClassOnly, toPlainOnly })(Carrier.prototype, name);
}

function withDefaults(Base: Class, Entity: Class, fields: readonly Carried[]): Class {
  const { defaulted, Construct } = layoutOf(Entity);
  const filled = fields.filter(({ property, isPartial }) => !isPartial && defaulted.includes(property));
  if (filled.length === 0) return class extends Base {};
  return class extends Base {
    constructor() {
      super();
      const entity = new Construct();
      for (const { property, name } of filled) (this as Data)[name] = entity[property];
    }
  };
}
