import { types } from 'node:util';
import type { TypeMetadata } from 'class-transformer';
import { isCollection, isPlain, isRecord, setOwn, type Data } from '../input';
import type { Class } from '../reflection';
import { hasToJSON } from './objects';
import { OUTWARD, outwardMarksOf } from './outward-marks';

/**
 * What an instance shows of itself in a response, by its `toJSON` and by class-transformer's decorators. Instances in
 * it are left for the caller to visit. `instanceToPlain` ignores `toJSON`, and so would show what that hides.
 */
export function publicViewOf(instance: object, Declared?: Class): unknown {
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
    const { isShown, name = key, transforms, type } = marks.of(key);
    if (!isShown || !ofInstance.of(key).isShown || !ofData.of(key).isShown) continue;
    let value = data[key];
    if (typeof value === 'function') value = exposed.includes(key) ? value.call(data) : undefined;
    for (const transform of isFinal ? [] : transforms) {
      value = transform({ value, key, obj: data, type: OUTWARD, options: {} });
    }
    if (type) value = asDeclared(value, type, data);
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
