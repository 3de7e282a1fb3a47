import { types } from 'node:util';
import { isPlain } from '../input';
import { classNameOf, hasToJSON, hasUnlistedFields, hidesState, visiting } from './objects';
import { declaredInstancesIn, publicViewOf } from './public-view';

const VERSION = 1;

/** What JSON cannot say stands as `{ $: tag, v: content }`. */
const tagged = ($: string, v?: unknown): object => ({ $, v });

/** Prototypes by number, for text that stays in this process. */
const prototypes: object[] = [];
const numbers = new WeakMap<object, number>();

/**
 * Writes a result as text, so that each reader gets a copy of its own. With `inProcess`, instances keep their class.
 * Otherwise they lose it, and with it all that the class would have hidden from a response.
 * It throws for a value that cannot be read back.
 */
export function writeValue(value: unknown, inProcess: boolean): string {
  const ancestors = new Set<object>();

  function write(part: unknown): unknown {
    if (part === undefined) return tagged('undefined');
    if (typeof part === 'bigint') return tagged('BigInt', String(part));
    if (Object.is(part, -0)) return tagged('Number', '-0');
    if (typeof part === 'number' && !Number.isFinite(part)) return tagged('Number', String(part));
    if (typeof part === 'function' || typeof part === 'symbol') throw new TypeError(`it holds a ${typeof part}`);
    return typeof part === 'object' && part !== null ? visiting(part, ancestors, () => writeObject(part)) : part;
  }

  function writeObject(part: object): unknown {
    if (Array.isArray(part)) return Array.from(part, write);
    if (types.isDate(part)) return tagged('Date', part.toJSON());
    if (types.isMap(part)) return tagged('Map', Array.from(part, write));
    if (types.isSet(part)) return tagged('Set', Array.from(part, write));
    if (types.isUint8Array(part))
      return tagged(Buffer.isBuffer(part) ? 'Buffer' : 'Uint8Array', Buffer.from(part).toString('base64'));
    if (isPlain(part)) {
      if (hasToJSON(part)) return write(part.toJSON());
      return Object.hasOwn(part, '$') ? tagged('Object', write(Object.entries(part))) : mapValues(part, write);
    }
    if (inProcess && isCopyable(part)) return tagged('Instance', [numberOf(part), write({ ...part })]);
    if (hidesState(part) && !hasToJSON(part)) {
      throw new TypeError(`it holds a ${classNameOf(part)}, which hides its state and has no toJSON`);
    }
    return write(publicViewOf(part));
  }

  return JSON.stringify({ version: VERSION, value: write(value) });
}

/** It throws for text that is damaged, or of another version. */
export function readValue(text: string): unknown {
  const { version, value } = JSON.parse(text);
  if (version !== VERSION) throw new TypeError(`A stored value has the format version ${version}, not ${VERSION}.`);
  return read(value);
}

function read(part: unknown): unknown {
  if (typeof part !== 'object' || part === null) return part;
  if (Array.isArray(part)) return part.map(read);
  if (!Object.hasOwn(part, '$')) return mapValues(part, read);
  const { $, v } = part as { $: string; v: unknown };
  const reader = readers.get($);
  if (!reader) throw new TypeError(`A stored value has the unknown tag ${JSON.stringify($)}.`);
  return reader(read(v) as never);
}

const readers = new Map<string, (content: never) => unknown>([
  ['undefined', () => undefined],
  ['BigInt', BigInt],
  ['Number', Number],
  ['Date', (text: string | null) => new Date(text ?? NaN)],
  ['Map', (entries: [unknown, unknown][]) => new Map(entries)],
  ['Set', (items: unknown[]) => new Set(items)],
  ['Buffer', (text: string) => Buffer.from(text, 'base64')],
  ['Uint8Array', (text: string) => new Uint8Array(Buffer.from(text, 'base64'))],
  ['Object', Object.fromEntries],
  ['Instance', ([number, fields]: [number, object]) => Object.setPrototypeOf(fields, prototypes[number]!)],
]);

/** `fromEntries` defines keys, so one named `__proto__` stays data. */
function mapValues(object: object, change: (part: unknown) => unknown): object {
  return Object.fromEntries(Object.entries(object).map(([key, part]) => [key, change(part)]));
}

/**
 * A function in a field, such as an arrow function, would stay bound to the original, and a `toJSON` may need fields
 * that a copy lacks. A part that loses its class takes along a holder that declares its `@Type`, or a response
 * would apply that class's decorators a second time.
 */
function isCopyable(instance: object, seen = new Set<object>()): boolean {
  if (seen.has(instance)) return true;
  seen.add(instance);
  const fields = Object.getOwnPropertyNames(instance).map((key) => Object.getOwnPropertyDescriptor(instance, key)!);
  return (
    !hidesState(instance) &&
    !(hasToJSON(instance) && hasUnlistedFields(instance)) &&
    fields.every(({ value }) => typeof value !== 'function') &&
    declaredInstancesIn(instance).every((part) => isCopyable(part, seen))
  );
}

function numberOf(instance: object): number {
  const prototype: object = Object.getPrototypeOf(instance);
  if (!numbers.has(prototype)) numbers.set(prototype, prototypes.push(prototype) - 1);
  return numbers.get(prototype)!;
}
