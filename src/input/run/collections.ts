import { isCollection, isPlain, setOwn } from '../kinds';
import type { Collection, Data } from '../plan/plan';
import type { Run } from './run';

/** An array, a `Set`, a `Map` or an object that is used as one. */
type Container = unknown[] | Set<unknown> | Map<unknown, unknown> | Data;

/** Gives an item's value. `depth` is the depth that the item has if it is a container itself. */
export type Visit = (item: unknown, run: Run, depth: number) => unknown;

/**
 * Visits the items of a container within the limits. It gives a new container of the results, of the declared kind
 * where the data allows that, or with `'same'` the container itself.
 */
export function mapItems(
  container: Container,
  into: Collection | 'same' | undefined,
  run: Run,
  depth: number,
  visit: Visit,
): unknown {
  const isList = Array.isArray(container) || container instanceof Set;
  const names = isCollection(container) ? undefined : Object.keys(container);
  const size = names?.length ?? (Array.isArray(container) ? container.length : (container.size as number));
  if (!run.admits(depth, size)) return container;

  const keys = names ?? (container instanceof Map ? [...container.keys()] : undefined);
  const items = names
    ? Object.values(container)
    : Array.isArray(container)
      ? container
      : [...(container as Set<unknown>).values()];
  const results: unknown[] = [];
  for (let at = 0; at < size && !run.isHalted; at++) {
    const mark = run.count;
    const result = visit(items[at], run, depth + 1);
    if (into !== 'same') results.push(result);
    if (run.count !== mark) run.placeItem(mark, pathKey(keys?.[at], at), at);
  }

  if (into === 'same' || run.isHalted) return container;
  if (isList) return into === 'set' || (into !== 'array' && container instanceof Set) ? new Set(results) : results;
  if (into === 'map' || !names) return new Map(results.map((result, at) => [keys![at], result]));
  const record: Data = {};
  names.forEach((name, at) => setOwn(record, name, results[at]));
  return record;
}

/** Whether the value is an ordinary array within the limits that holds no object. */
export function isFlatArray(value: unknown, run: Run, depth: number): value is unknown[] {
  const { settings } = run;
  if (!Array.isArray(value) || value.constructor !== Array) return false;
  if (value.length > settings.maxItems || depth > settings.maxDepth) return false;
  for (let at = 0; at < value.length; at++) if (typeof value[at] === 'object') return false;
  return run.reads(value.length);
}

/** Holds data of no declared class to the limits. An instance of some class is opaque, and is not entered. */
export function measureFree(value: unknown, run: Run, depth: number): unknown {
  if (typeof value !== 'object' || run.settings.freeValues === 'trust') return value;
  if (isFlatArray(value, run, depth) || isFlatObject(value, run, depth)) return value;
  return isCollection(value) || isPlain(value) ? mapItems(value, 'same', run, depth, measureFree) : value;
}

/** Copies data of no declared class, so that neither a transform nor a handler can change the caller's. */
export function copyFree(value: unknown, run: Run, depth: number): unknown {
  if (typeof value !== 'object') return value;
  if (isFlatArray(value, run, depth)) return value.slice();
  if (value instanceof Date && value.constructor === Date) return new Date(value.getTime());
  if (isFlatObject(value, run, depth)) return { ...value };
  return isCollection(value) || isPlain(value) ? mapItems(value, undefined, run, depth, copyFree) : value;
}

/** Treats data of no declared class as the settings say. */
export function bindFree(value: unknown, run: Run, depth: number): unknown {
  return run.settings.freeValues === 'copy' ? copyFree(value, run, depth) : measureFree(value, run, depth);
}

function isFlatObject(value: object | null, run: Run, depth: number): value is Data {
  const { settings } = run;
  if (value?.constructor !== Object || depth > settings.maxDepth) return false;
  let size = 0;
  for (const key in value) if (typeof (value as Data)[key] === 'object' || ++size > settings.maxItems) return false;
  return run.reads(size);
}

function pathKey(key: unknown, position: number): string | number {
  return typeof key === 'string' || typeof key === 'number' ? key : position;
}
