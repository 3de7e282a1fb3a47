import { isPlain, setOwn } from '../input';

type Container = Record<string, unknown>;

/**
 * Copies plain data at every depth: objects, arrays, dates, maps and sets. An instance of any other class is shared.
 * The input is not checked yet, so this takes no stack for depth, and keeps cycles and repeated references as they are.
 */
export function plainCopyOf(root: unknown): unknown {
  const copies = new Map<unknown, object>();
  const copyOf = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    const copy = copies.get(value) ?? emptyLike(value);
    if (copy !== undefined) copies.set(value, copy);
    return copy ?? value;
  };
  try {
    const result = copyOf(root);
    for (const [source, copy] of copies) {
      if (copy instanceof Map) (source as typeof copy).forEach((value, key) => copy.set(key, copyOf(value)));
      else if (copy instanceof Set) (source as typeof copy).forEach((value) => copy.add(copyOf(value)));
      else
        for (const key of Object.keys(source as object))
          setOwn(copy as Container, key, copyOf((source as Container)[key]));
    }
    return result;
  } catch {
    // A getter has thrown. It will again when the input is checked, where decorators hear of it.
    return root;
  }
}

function emptyLike(value: object): object | undefined {
  const prototype: object | null = Object.getPrototypeOf(value);
  // Only `Array.prototype`, of any realm, is itself an array.
  if (Array.isArray(prototype) && Array.isArray(value)) return new Array(value.length);
  if (prototype === Date.prototype) return new Date((value as Date).getTime());
  if (prototype === Map.prototype) return new Map();
  if (prototype === Set.prototype) return new Set();
  return isPlain(value) ? Object.create(prototype) : undefined;
}
