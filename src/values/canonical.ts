import { types } from 'node:util';
import { isPlain, type Data } from '../input';
import { classNameOf, hasToJSON, hasUnlistedFields, hidesState } from './objects';

/**
 * `typed` tells a date from its text, and one nested class from another, as a handler can.
 * `raw` does not, so that input is the same before and after a trip through JSON.
 */
export type Reading = 'typed' | 'raw';

// A few hundred bytes of YAML aliases can stand for gigabytes. These bound, in characters, what they unfold to.
const MAX_REPEATED = 2 ** 24;
const MAX_QUOTED = 2 ** 27;

/** Longer parts are linked, not copied: a copy at each level would take time in proportion to depth times size. */
const LONGEST_COPIED = 256;

/** Most keys and ids, for which a call of `JSON.stringify` would cost more than all else. */
const NEEDS_NO_ESCAPE = /^[\w .:@-]{0,64}$/;

const VISITING = Symbol();
const VISITED = Symbol();

/**
 * Writes one value as text. Equal values give one text whatever the order of their keys, and a key that holds
 * `undefined` counts as absent. Digests of the text are stored, so it must never change.
 */
export class CanonicalWriter {
  /** An object's text is kept only from its second visit on, as most have no second. */
  private readonly seen = new Map<object, string | typeof VISITING | typeof VISITED>();
  private repeated = 0;
  private quoted = 0;

  constructor(
    private readonly reading: Reading,
    /** Without it, a `Blob` is refused like anything else that hides its state. */
    private readonly textOfBlob?: (blob: Blob) => string,
  ) {}

  /** It throws for a value whose state cannot be read in full. */
  textOf(value: unknown): string {
    if (typeof value === 'string') return this.quote(value);
    if (typeof value === 'bigint') return `${value}n`;
    if (typeof value === 'function' || typeof value === 'symbol') throw new TypeError(`it holds a ${typeof value}`);
    if (typeof value !== 'object' || value === null) return String(value);

    const known = this.seen.get(value);
    if (known === VISITING) throw new TypeError('it holds a cycle');
    if (typeof known === 'string') {
      if ((this.repeated += known.length) > MAX_REPEATED) throw new TypeError('it repeats its parts too often');
      return known;
    }
    this.seen.set(value, VISITING);
    const text = this.textOfObject(value);
    this.seen.set(value, known === VISITED ? text : VISITED);
    return text;
  }

  /** The enumerable properties, without the name of a class. */
  propertiesOf(object: object, skipsMethods = false): string {
    const keys = Object.keys(object);
    const parts: string[] = [];
    for (const key of keys.length > 1 ? keys.sort() : keys) {
      const part = (object as Data)[key];
      if (part === undefined || (skipsMethods && typeof part === 'function')) continue;
      parts.push(`${this.quote(key)}:${this.textOf(part)}`);
    }
    return `{${joined(parts)}}`;
  }

  listOf(items: readonly unknown[]): string {
    return `[${joined(this.itemsOf(items))}]`;
  }

  private textOfObject(value: object): string {
    if (Array.isArray(value)) return this.listOf(value);
    if (types.isUint8Array(value)) return `Bytes[${Buffer.from(value).toString('base64')}]`;
    if (types.isMap(value)) return `Map[${joined(this.itemsOf(value).sort())}]`;
    if (types.isSet(value)) return `Set[${joined(this.itemsOf(value).sort())}]`;

    // Raw input may carry a parser's or a framework's bookkeeping, which a trip through JSON would drop as well.
    const isOpen = (this.reading === 'raw' && !hasToJSON(value)) || !hasUnlistedFields(value);
    if (isOpen && isPlain(value)) return this.propertiesOf(value);
    const label = this.reading === 'typed' ? JSON.stringify(classNameOf(value)) : '';
    // An open instance is read by its properties, as its toJSON may leave some out.
    if (isOpen && !hidesState(value)) return label + this.propertiesOf(value, true);
    if (hasToJSON(value)) return label + this.textOf(value.toJSON());
    if (this.textOfBlob && value instanceof Blob) return this.textOfBlob(value);
    throw new TypeError(`it holds a ${classNameOf(value)}, which hides its state and has no toJSON`);
  }

  private itemsOf(items: Iterable<unknown>): string[] {
    const parts: string[] = [];
    for (const item of items) parts.push(this.textOf(item));
    return parts;
  }

  private quote(text: string): string {
    if ((this.quoted += text.length) > MAX_QUOTED) throw new TypeError('it holds too much text');
    return NEEDS_NO_ESCAPE.test(text) ? `"${text}"` : JSON.stringify(text);
  }
}

function joined(parts: readonly string[]): string {
  if (parts.length > 8 && parts.every((part) => part.length <= LONGEST_COPIED)) return parts.join();
  let text = parts[0] ?? '';
  for (let at = 1; at < parts.length; at++) text += `,${parts[at]}`;
  return text;
}
