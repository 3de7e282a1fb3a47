import { types } from 'node:util';
import type { TypeMetadata } from 'class-transformer';
import { isCollection, isPlain, isRecord, setOwn, type Data } from '../input';
import type { Class } from '../reflection';
import { conversionTo, isLost } from './conversions';
import { hasToJSON } from './objects';
import { OUTWARD, holdsFor, outwardMarksOf, type Groups } from './outward-marks';

/**
 * What an instance shows of itself in a response, by its `toJSON` and by class-transformer's decorators. Instances in
 * it are left for the caller to visit. `instanceToPlain` ignores `toJSON`, and so would show what that hides.
 */
export function publicViewOf(instance: object, Declared?: Class, groups?: Groups): unknown {
  const data = hasToJSON(instance) ? instance.toJSON() : instance;
  if (!isRecord(data)) return data;
  const Own = classOf(instance);
  const marks = outwardMarksOf(Declared && !(instance instanceof Declared) ? Declared : Own);
  const [ofInstance, ofData] = [outwardMarksOf(Own), outwardMarksOf(classOf(data))];
  // What `toJSON` gives is final, except that it cannot show what is hidden.
  const isFinal = data !== instance;
  const exposed = isFinal ? [] : marks.exposed;

  const view: Data = {};
  for (const key of exposed.length > 0 ? new Set([...Object.keys(data), ...exposed]) : Object.keys(data)) {
    if (!marks.shows(key, groups) || !ofInstance.shows(key, groups) || !ofData.shows(key, groups)) continue;
    const { name = key, transforms, type } = marks.of(key);
    let value = data[key];
    if (typeof value === 'function') value = exposed.includes(key) ? value.call(data) : undefined;
    const given = value;
    for (const { transformFn, options } of isFinal ? [] : transforms) {
      if (!holdsFor(options?.groups, groups)) continue;
      value = transformFn({ value, key, obj: data, type: OUTWARD, options: groups ? { groups: [...groups] } : {} });
    }
    if (type && !(isFinal && typeof value !== 'object')) {
      const declared = asDeclared(value, type, data, groups);
      // Text that a transform has formatted, such as a price with its currency, would become null.
      if (value === given || typeof value !== 'string' || !isLost(declared)) value = declared;
    }
    if (value !== undefined) setOwn(view, isFinal ? key : name, value);
  }
  return view;
}

/** The instances in those of its properties that have a `@Type`. */
export function declaredInstancesIn(holder: object): object[] {
  const within = (value: unknown): object[] => {
    if (isCollection(value)) return [...value.values()].flatMap(within);
    return isRecord(value) && !isPlain(value) ? [value] : [];
  };
  const marks = outwardMarksOf(classOf(holder));
  return Object.entries(holder).flatMap(([key, value]) =>
    typeof value === 'object' && marks.of(key).type ? within(value) : [],
  );
}

function classOf(object: object): Class {
  const Class: unknown = Object.getPrototypeOf(object)?.constructor;
  return typeof Class === 'function' ? (Class as Class) : Object;
}

/** `@Type` converts to a primitive or a date, lends its class's decorators even to a plain object, or adds a discriminator. */
function asDeclared(value: unknown, type: TypeMetadata, holder: Data, groups: Groups): unknown {
  if (value === null || value === undefined) return value;
  const each = (item: unknown): unknown => asDeclared(item, type, holder, groups);
  if (Array.isArray(value)) return value.map(each);
  if (types.isSet(value)) return new Set(Array.from(value, each));
  if (types.isMap(value)) return new Map(Array.from(value, ([key, item]) => [key, each(item)]));

  const { property = '', subTypes = [] } = type.options.discriminator ?? {};
  const member =
    subTypes.find((subType) => subType.value === value.constructor) ??
    subTypes.find((subType) => subType.name === (value as Data)[property]);
  if (member && isRecord(value)) {
    return { ...(publicViewOf(value, member.value, groups) as Data), [property]: member.name };
  }
  const Class =
    type.typeFunction?.({ newObject: {}, object: holder, property: type.propertyName }) ?? type.reflectedType;
  const convert = conversionTo(Class);
  if (!convert)
    return isRecord(value) && Class && Class !== Object ? publicViewOf(value, Class as Class, groups) : value;
  // Plain data has no text of its own, so the type is that of its values.
  const isKeyed =
    isPlain(value) && !hasToJSON(value) && !Object.values(value).some((item) => typeof item === 'function');
  return isKeyed ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, each(item)])) : convert(value);
}
