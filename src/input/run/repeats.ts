import { isCollection, isObject, isPlain } from '../kinds';
import { hasRules } from '../validators';

/** A container of so few primitives multiplies nothing by much, so it is not worth remembering. */
const FEW_VALUES = 16;

/** A container whose values are being counted. */
interface Frame {
  readonly container?: object;
  readonly values: readonly unknown[];
  next: number;
  size: number;
}

/**
 * How many values a reader of `root` meets again, because it reaches their container in several ways, as through YAML
 * aliases. It is 0 for whatever `JSON.parse` gives. A cycle adds nothing: the limit on depth ends that.
 */
export function repeatsIn(root: unknown): number {
  if (!isObject(root) || !valuesOf(root).some(isObject)) return 0;
  const sizes = new Map<object, number>();
  const stack: Frame[] = [{ values: [root], next: 0, size: 0 }];
  let repeats = 0;
  for (let frame = stack[0]; frame; frame = stack.at(-1)) {
    if (frame.next === frame.values.length) {
      stack.pop();
      if (!frame.container) break;
      sizes.set(frame.container, frame.size);
      stack.at(-1)!.size += frame.size;
      continue;
    }
    const value = frame.values[frame.next++];
    if (!isObject(value)) continue;
    const size = sizes.get(value);
    if (size !== undefined) {
      repeats += size;
      frame.size += size;
      continue;
    }
    const values = valuesOf(value);
    if (values.length <= FEW_VALUES && !values.some(isObject)) {
      frame.size += values.length;
    } else {
      sizes.set(value, 0);
      stack.push({ container: value, values, next: 0, size: values.length });
    }
  }
  return repeats;
}

/** An instance of a class without rules is opaque. Unlike an array's iterator, `Object.values` skips holes. */
function valuesOf(value: object): unknown[] {
  if (isCollection(value)) return Array.isArray(value) ? Object.values(value) : [...value.values()];
  return isPlain(value) || hasRules(Object.getPrototypeOf(value)?.constructor ?? Object) ? Object.values(value) : [];
}
