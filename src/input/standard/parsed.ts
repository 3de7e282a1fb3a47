import { isCollection, isPlain } from '../kinds';
import type { Data } from '../plan/plan';

const [OPENS, CLOSES] = [Symbol('opens'), Symbol('closes')];

/**
 * The instances that a schema has made, with their input and what they held then. A schema reads only input, and its
 * output need not pass as that: a transform would run twice, or be given the wrong type.
 */
const parsed = new WeakMap<object, { readonly input: Data; readonly contents: readonly unknown[] }>();

/** Notes that the instance is what its schema made of this input. */
export function noteParsed(instance: object, input: Data): void {
  parsed.set(instance, { input, contents: contentsOf(instance) });
}

/** The input that a Standard Schema made the instance of, unless the instance has been changed since. */
export function inputBehind(instance: object): Data | undefined {
  const record = parsed.get(instance);
  return record && areSame(record.contents, contentsOf(instance)) ? record.input : undefined;
}

/** Whether two objects have the same data at every depth, whatever their own classes are. */
export function haveSameData(first: object, second: object): boolean {
  return areSame(contentsOf(first), contentsOf(second));
}

function areSame(first: readonly unknown[], second: readonly unknown[]): boolean {
  return first.length === second.length && first.every((value, at) => Object.is(value, second[at]));
}

/** All keys and values in one list. An instance of another class counts as one value. */
function contentsOf(root: object): unknown[] {
  const contents: unknown[] = [];
  const holders = new Set<unknown>();
  const add = (value: unknown): void => {
    if (value instanceof Date) return void contents.push(Date, value.getTime());
    if (holders.has(value) || !(value === root || isCollection(value) || isPlain(value)))
      return void contents.push(value);
    holders.add(value);
    contents.push(OPENS, isCollection(value) && value.constructor);
    if (isCollection(value)) for (const item of value) add(item);
    else for (const key of Object.keys(value as Data).sort()) addEntry(key, (value as Data)[key]);
    contents.push(CLOSES);
    holders.delete(value);
  };
  const addEntry = (key: string, value: unknown): void => {
    if (value === undefined) return;
    contents.push(key);
    add(value);
  };
  add(root);
  return contents;
}
