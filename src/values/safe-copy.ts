/** What stands in for a sensitive value. */
export const HIDDEN = '[hidden]';

const MAX_DEPTH = 6;
const MAX_ENTRIES = 30;
const MAX_VALUES = 300;
const MAX_TEXT = 200;
const UNREADABLE = '[unreadable]';

/** Says which keys are hidden in an object, and in all that is within it. */
export interface Veil {
  hides(key: string): boolean;
  over(object: object): Veil;
}

/** A bounded copy that `JSON.stringify` accepts. It never throws, and calls no `toJSON`. */
export function safeCopy(root: unknown, rootVeil: Veil): unknown {
  const ancestors: object[] = [];
  let room = MAX_VALUES;

  function copy(read: () => unknown, veil: Veil): unknown {
    const depth = ancestors.length;
    room--;
    try {
      const value = read();
      if (typeof value !== 'object' || value === null) return primitive(value);
      if (value instanceof Date) return value.toJSON();
      if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
      if (ancestors.includes(value)) return '[circular]';
      if (depth >= MAX_DEPTH) return '[too deep]';
      ancestors.push(value);
      return Array.isArray(value) || value instanceof Set ? copyItems(value, veil) : copyEntries(value, veil);
    } catch {
      return UNREADABLE;
    } finally {
      ancestors.length = depth;
    }
  }

  function copyItems(items: unknown[] | Set<unknown>, veil: Veil): unknown[] {
    const size = Array.isArray(items) ? items.length : items.size;
    const copies = take(items, (item) => copy(() => item, veil));
    return copies.length < size ? [...copies, `[${size - copies.length} more]`] : copies;
  }

  function copyEntries(object: object, outer: Veil): object {
    const veil = outer.over(object);
    const isMap = object instanceof Map;
    const keys = isMap
      ? object.keys()
      : [...(object instanceof Error ? ['name', 'message'] : []), ...Object.keys(object)];
    const size = isMap ? object.size : (keys as string[]).length;
    const entries = take<unknown, [string, unknown]>(keys, (key) => {
      const name = typeof key === 'object' ? '[object]' : String(primitive(key));
      const read = (): unknown => (isMap ? object.get(key) : Reflect.get(object, key as string));
      return [name, copy(veil.hides(name) ? () => HIDDEN : read, veil)];
    });
    if (entries.length < size) entries.push(['…', `[${size - entries.length} more]`]);
    return Object.fromEntries(entries);
  }

  function take<T, R>(all: Iterable<T>, convert: (one: T) => R): R[] {
    const taken: R[] = [];
    for (const one of all) {
      if (taken.length >= MAX_ENTRIES || room <= 0) break;
      taken.push(convert(one));
    }
    return taken;
  }

  return copy(() => root, rootVeil);
}

function primitive(value: unknown): unknown {
  if (typeof value === 'function') return '[function]';
  const fitsJson = value === undefined || value === null || typeof value === 'boolean' || Number.isFinite(value);
  return fitsJson ? value : clip(String(value));
}

function clip(text: string): string {
  return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}… [${text.length - MAX_TEXT} more]` : text;
}
