import { TransformationType, type TypeMetadata } from 'class-transformer';
import type { Class } from '../../input';
import type { Data } from '../../input/plan/plan';
import { isPlain, setOwn } from '../../input/run/kinds';
import { viewOf } from './result-view';

/**
 * A result as data for JSON, without what class-transformer's decorators hide. `instanceToPlain` will not do:
 * it ignores `toJSON`, and so shows what a class hides that way, and it drops a key named `constructor`.
 */
export function present(value: unknown, declared?: (item: Data) => Declared): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'function' || typeof value === 'symbol') return undefined;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, (item) => present(item, declared));
  if (value instanceof Map) return mapValues(Object.fromEntries(value), (item) => present(item, declared));

  const object = value as Data;
  const data = typeof object.toJSON === 'function' ? object.toJSON() : object;
  if (typeof data !== 'object' || data === null || Array.isArray(data)) return present(data);
  const Own = isPlain(object) ? undefined : (Object.getPrototypeOf(object).constructor as Class);
  const { Class: Named, tag } = declared?.(object) ?? {};
  const Class = Named && !(object instanceof Named) ? Named : Own;
  if (!Class) return mapValues(data, (item) => present(item));
  return { ...presentAs(Class, Own ?? Class, data, data === object), ...tag };
}

/** What `@Type` says of a value: its class, and the discriminator that tells it from the others of a union. */
interface Declared {
  readonly Class?: Class;
  readonly tag?: Data;
}

/** A value of one class may be declared as another, and either can hide a property. */
function presentAs(Class: Class, Own: Class, data: Data, isItself: boolean): Data {
  const view = viewOf(Class);
  const shown: Data = {};
  for (const key of new Set([...Object.keys(data), ...(isItself ? view.exposed : [])])) {
    const property = view.show(key);
    if (!property || (Own !== Class && !viewOf(Own).show(key))) continue;
    let value = data[key];
    if (typeof value === 'function' && view.exposed.includes(key)) value = value.call(data);
    // What `toJSON` gives is final, except that it cannot show what is hidden.
    for (const { transformFn } of isItself ? property.transforms : []) {
      value = transformFn({ value, key, obj: data, type: TransformationType.CLASS_TO_PLAIN, options: {} });
    }
    const { name, type } = property;
    setOwn(shown, isItself ? name : key, present(value, type && ((item) => declaredBy(type, data, item))));
  }
  return shown;
}

function declaredBy(
  { typeFunction, reflectedType, propertyName, options }: TypeMetadata,
  holder: Data,
  item: Data,
): Declared {
  const { property = '', subTypes = [] } = options.discriminator ?? {};
  const subType =
    subTypes.find(({ value }) => value === item.constructor) ?? subTypes.find(({ name }) => name === item[property]);
  if (subType) return { Class: subType.value, tag: { [property]: subType.name } };
  const Class = typeFunction?.({ newObject: {}, object: holder, property: propertyName }) ?? reflectedType;
  return { Class: Class === Object ? undefined : (Class as Class) };
}

function mapValues(data: Data, convert: (value: unknown) => unknown): Data {
  const converted: Data = {};
  for (const key of Object.keys(data)) setOwn(converted, key, convert(data[key]));
  return converted;
}
