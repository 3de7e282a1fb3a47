import type { Data } from '../../../input/plan/plan';
import { isPlain, setOwn } from '../../../input/run/kinds';
import type { TypeNote } from './pack';

/** The prototype of the class that these properties lead to, if they lead to one. */
export type PrototypeAt = (classPath: readonly string[]) => object | undefined;

const revivers = new Map<string, (json: unknown) => unknown>([
  ['undefined', () => undefined],
  ['number', (json) => Number(text(json))],
  ['bigint', (json) => BigInt(text(json))],
  ['date', (json) => new Date(json === null ? NaN : text(json))],
  ['set', (json) => new Set(list(json))],
  ['map', (json) => new Map(list(json) as [unknown, unknown][])],
  ['buffer', (json) => Buffer.from(text(json), 'base64')],
  ['bytes', (json) => new Uint8Array(Buffer.from(text(json), 'base64'))],
]);

/** Undoes `pack`, and leaves the JSON as it is. It throws if a note does not fit. */
export function unpack(json: unknown, notes: readonly TypeNote[] | undefined, prototypeAt?: PrototypeAt): unknown {
  const root: Data = { value: copy(json) };
  for (const [path, type, classPath] of notes ?? []) {
    let holder = root;
    let key = 'value';
    for (const next of path) {
      holder = holder[key] as Data;
      key = String(next);
      // Only own keys are followed, so no note reaches a prototype.
      if (!(Array.isArray(holder) || isPlain(holder)) || !Object.hasOwn(holder, key)) misfit('a path leads nowhere');
    }
    const revive = type === 'instance' ? instanceOf(prototypeAt?.(classPath!)) : revivers.get(type);
    setOwn(holder, key, (revive ?? misfit('a type is unknown'))(holder[key]));
  }
  return root.value;
}

function copy(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map(copy);
  const record: Data = { ...json };
  for (const key of Object.keys(record)) if (typeof record[key] === 'object') record[key] = copy(record[key]);
  return record;
}

function instanceOf(prototype: object | undefined): (json: unknown) => unknown {
  if (!prototype) misfit('the message has no class at a place that it names');
  return (json) => (isPlain(json) ? Object.setPrototypeOf(json, prototype) : misfit('an instance is no object'));
}

function text(json: unknown): string {
  return typeof json === 'string' ? json : misfit('a value is no text');
}

function list(json: unknown): unknown[] {
  return Array.isArray(json) ? json : misfit('a value is no array');
}

function misfit(reason: string): never {
  throw new TypeError(reason);
}
