import { types } from 'node:util';
import { isPlain, setOwn, type Data } from '../input';
import { extrasOf, hasCopyableExtras, isCopyable, isOfSubclass, keepsItsClass } from './copyable';
import { classNameOf, hasToJSON, hidesState, visiting } from './objects';
import { publicViewOf } from './public-view';

const VERSION = 1;

/**
 * What becomes of classes. As `data`, instances lose theirs, and with it all that it would hide from a response.
 * The other two are for text that stays in this process: `classes` keeps those that it can, and `exact` keeps all or throws.
 */
type Fidelity = 'data' | 'classes' | 'exact';

/** What JSON cannot say stands as `{ $: tag, v: content }`. */
const tagged = ($: string, v?: unknown): object => ({ $, v });

/** Prototypes and classes by number, for text that stays in this process. */
const referents: (object | null)[] = [null];
const numbers = new WeakMap<object, number>();

/**
 * Writes a result as text, so that each reader gets a copy of its own. With `inProcess`, instances keep their class
 * where they can. `notes` stand beside the value. It throws for a value that cannot be read back.
 */
export function writeValue(value: unknown, inProcess: boolean, notes?: Data): string {
  return JSON.stringify({ version: VERSION, value: encode(value, inProcess ? 'classes' : 'data'), ...notes });
}

/** The same for text that stays in this process, but it throws rather than change a type. */
export function writeExactValue(value: unknown): string {
  return JSON.stringify({ version: VERSION, value: encode(value, 'exact') });
}

/** It throws for text that is damaged, or of another version. */
export function readValue(text: string): unknown {
  return hasTags(text) ? decode(parse(text)) : parse(text);
}

/** For text that is read often: it is parsed once, and each call of the function gives a fresh value. */
export function valueReaderOf(text: string): () => unknown {
  const parsed = parse(text);
  return hasTags(text) ? () => decode(copyOfJson(parsed)) : () => copyOfJson(parsed);
}

const hasTags = (text: string): boolean => text.includes('"$"');

function parse(text: string): unknown {
  const { version, value } = JSON.parse(text);
  if (version !== VERSION) throw new TypeError(`A stored value has the format version ${version}, not ${VERSION}.`);
  return value;
}

export function copyOfJson(part: unknown): unknown {
  if (typeof part !== 'object' || part === null) return part;
  if (Array.isArray(part)) return part.map(copyOfJson);
  const copy: Data = { ...part };
  for (const key in copy) {
    if (typeof copy[key] === 'object' && Object.hasOwn(copy, key)) copy[key] = copyOfJson(copy[key]);
  }
  return copy;
}

function encode(value: unknown, fidelity: Fidelity): unknown {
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
    if (isPlain(part)) return writePlain(part);
    const content = writeBuiltIn(part);
    if (content) return fidelity === 'data' ? content : withClassOf(part, content);
    if (fidelity !== 'data') {
      const Class: unknown = part.constructor;
      if (Class === URL || Class === URLSearchParams) return tagged(Class === URL ? 'URL' : 'Query', String(part));
      if (fidelity === 'exact' ? isCopyable(part) : keepsItsClass(part))
        return instance(part, {}, Object.entries(part));
    }
    if (hidesState(part) && !hasToJSON(part)) {
      throw new TypeError(`it holds a ${classNameOf(part)}, which hides its state and has no toJSON`);
    }
    refuseIfExact(`a ${classNameOf(part)}`);
    return write(publicViewOf(part));
  }

  function writePlain(part: Data): unknown {
    if (hasToJSON(part)) {
      refuseIfExact('an object with a toJSON of its own');
      return write(part.toJSON());
    }
    const entries = Object.entries(part);
    if (fidelity !== 'data' && Object.getPrototypeOf(part) === null) return instance(part, {}, entries);
    if (Object.hasOwn(part, '$')) return tagged('Object', write(entries));
    // `fromEntries` defines keys, so one named `__proto__` stays data.
    return Object.fromEntries(entries.map(([key, field]) => [key, write(field)]));
  }

  function writeBuiltIn(part: object): object | undefined {
    if (Array.isArray(part)) return Array.from(part, write);
    if (types.isDate(part)) return tagged('Date', (fidelity === 'data' ? part : new Date(part.getTime())).toJSON());
    if (types.isMap(part)) return tagged('Map', Array.from(part, write));
    if (types.isSet(part)) return tagged('Set', Array.from(part, write));
    if (!types.isUint8Array(part)) return undefined;
    return tagged(Buffer.isBuffer(part) ? 'Buffer' : 'Uint8Array', Buffer.from(part).toString('base64'));
  }

  function withClassOf(builtIn: object, content: object): object {
    const extras = types.isUint8Array(builtIn) ? undefined : extrasOf(builtIn);
    if (!extras?.length && !isOfSubclass(builtIn)) return content;
    if (extras && hasCopyableExtras(builtIn)) return instance(builtIn, content, extras);
    refuseIfExact(`a ${classNameOf(builtIn)}`);
    return content;
  }

  function instance(original: object, content: object, fields: [string, unknown][]): object {
    const written = fields.flatMap(([key, field]) => [
      key,
      key === 'constructor' && typeof field === 'function' ? tagged('Class', numberOf(field)) : write(field),
    ]);
    return tagged('Instance', [numberOf(Object.getPrototypeOf(original)), content, ...written]);
  }

  function refuseIfExact(what: string): void {
    if (fidelity === 'exact') throw new TypeError(`it holds ${what}, which cannot be copied faithfully`);
  }

  return write(value);
}

/** It changes what `JSON.parse` gave in place. A key named `__proto__` is an own property there, and so stays data. */
function decode(part: unknown): unknown {
  if (typeof part !== 'object' || part === null) return part;
  if (Array.isArray(part)) return part.map(decode);
  const data = part as Data;
  if (!Object.hasOwn(data, '$')) {
    for (const key of Object.keys(data)) if (typeof data[key] === 'object') data[key] = decode(data[key]);
    return data;
  }
  const reader = readers.get(data.$ as string);
  if (!reader) throw new TypeError(`A stored value has the unknown tag ${JSON.stringify(data.$)}.`);
  return reader(decode(data.v) as never);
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
  // The rest never leave the process.
  ['URL', (text: string) => new URL(text)],
  ['Query', (text: string) => new URLSearchParams(text)],
  ['Class', (number: number) => referents[number]],
  ['Instance', readInstance],
]);

/** The fields are set before the prototype, so that no setter runs. */
function readInstance([number, content, ...keysAndFields]: [number, Data, ...unknown[]]): object {
  for (let at = 0; at < keysAndFields.length; at += 2) {
    setOwn(content, keysAndFields[at] as string, keysAndFields[at + 1]);
  }
  return Object.setPrototypeOf(content, referents[number] as object | null);
}

function numberOf(referent: object | null): number {
  if (referent === null) return 0;
  if (!numbers.has(referent)) numbers.set(referent, referents.push(referent) - 1);
  return numbers.get(referent)!;
}
