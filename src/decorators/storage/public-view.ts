import { types } from 'node:util';
import { TransformationType, type TypeMetadata } from 'class-transformer';
import type { MetadataStorage } from 'class-transformer/types/MetadataStorage';
import type { Class } from '../../input';
import { transformerStorage } from '../../input/metadata/transformer-storage';
import type { Data } from '../../input/plan/plan';
import { isCollection, isPlain, isRecord } from '../../input/run/kinds';
import { hasToJSON } from './objects';

const OUTWARD = TransformationType.CLASS_TO_PLAIN;
const marks = transformerStorage as unknown as MetadataStorage;

/**
 * What an instance shows of itself in a response, by its `toJSON` and by class-transformer's decorators. Instances in
 * it are left for the caller to visit. `instanceToPlain` ignores `toJSON`, and so would show what that hides.
 */
export function publicViewOf(instance: object, Declared?: Class): unknown {
  const data = hasToJSON(instance) ? instance.toJSON() : instance;
  if (!isRecord(data)) return data;
  const Own = classOf(instance);
  const Class = Declared && !(instance instanceof Declared) ? Declared : Own!;
  // What `toJSON` gives is final, except that it cannot show what is hidden.
  const isFinal = data !== instance;
  const exposed = isFinal ? [] : marks.getExposedProperties(Class, OUTWARD);

  const judges = [...new Set([Class, Own ?? Class, classOf(data) ?? Class])];
  const keys = [...new Set([...Object.keys(data), ...exposed])].filter((key) => judges.every((by) => shows(by, key)));
  const entries = keys.map((key): [string, unknown] => {
    let value = data[key];
    if (typeof value === 'function') value = exposed.includes(key) ? value.call(data) : undefined;
    for (const { transformFn, options } of isFinal ? [] : marks.findTransformMetadatas(Class, key, OUTWARD)) {
      if (!options?.groups?.length) value = transformFn({ value, key, obj: data, type: OUTWARD, options: {} });
    }
    const name = isFinal ? key : (marks.findExposeMetadata(Class, key)?.options.name ?? key);
    const type = marks.findTypeMetadata(Class, key);
    return [name, type ? asDeclared(value, type, data) : value];
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The instances in those of its properties that have a `@Type`. */
export function declaredInstancesIn(holder: object): object[] {
  const within = (value: unknown): object[] => {
    if (isCollection(value)) return [...value.values()].flatMap(within);
    return isRecord(value) && !isPlain(value) ? [value] : [];
  };
  const Class = classOf(holder)!;
  return Object.entries(holder).flatMap(([key, value]) =>
    typeof value === 'object' && marks.findTypeMetadata(Class, key) ? within(value) : [],
  );
}

function classOf(object: object): Class | undefined {
  return isPlain(object) ? undefined : Object.getPrototypeOf(object).constructor;
}

function shows(Class: Class, key: string): boolean {
  const exposure = marks.findExposeMetadata(Class, key);
  if (marks.getExcludedProperties(Class, OUTWARD).includes(key) || exposure?.options.groups?.length) return false;
  return marks.getStrategy(Class) !== 'excludeAll' || marks.getExposedProperties(Class, OUTWARD).includes(key);
}

/** `@Type` lends its class's decorators even to a plain object, and adds the discriminator of a union. */
function asDeclared(value: unknown, type: TypeMetadata, holder: Data): unknown {
  const each = (item: unknown): unknown => asDeclared(item, type, holder);
  if (Array.isArray(value)) return value.map(each);
  if (types.isSet(value)) return new Set(Array.from(value, each));
  if (types.isMap(value)) return new Map(Array.from(value, ([key, item]) => [key, each(item)]));
  if (!isRecord(value)) return value;

  const { property = '', subTypes = [] } = type.options.discriminator ?? {};
  const member =
    subTypes.find((subType) => subType.value === value.constructor) ??
    subTypes.find((subType) => subType.name === value[property]);
  if (member) return { ...(publicViewOf(value, member.value) as Data), [property]: member.name };
  const Class =
    type.typeFunction?.({ newObject: {}, object: holder, property: type.propertyName }) ?? type.reflectedType;
  return Class && Class !== Object ? publicViewOf(value, Class as Class) : value;
}
