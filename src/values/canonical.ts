import { createHash } from 'node:crypto';
import { types } from 'node:util';
import { isPlain } from '../input';
import { classNameOf, hasToJSON, hasUnlistedFields, hidesState, visiting } from './objects';

/**
 * `typed` tells a date from its text, and one nested class from another, as a handler can.
 * `raw` does not, so that input is the same before and after a trip through JSON.
 */
type Reading = 'typed' | 'raw';

/**
 * SHA-256 of the value's canonical text, in hex. Equal values give one digest whatever the order of their keys, and a
 * key that holds `undefined` counts as absent. Digests are stored, so the text must never change.
 * It throws for a value whose state cannot be read in full.
 */
export function digestOf(value: unknown, reading: Reading = 'raw'): string {
  return createHash('sha256')
    .update(textOf(value, reading, new Set()))
    .digest('hex');
}

function textOf(value: unknown, reading: Reading, ancestors: Set<object>): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function' || typeof value === 'symbol') throw new TypeError(`it holds a ${typeof value}`);
  if (typeof value !== 'object' || value === null) return String(value);

  const inner = (part: unknown): string => textOf(part, reading, ancestors);
  return visiting(value, ancestors, () => {
    if (Array.isArray(value)) return `[${Array.from(value, inner).join()}]`;
    if (types.isMap(value)) return `Map[${Array.from(value, inner).sort().join()}]`;
    if (types.isSet(value)) return `Set[${Array.from(value, inner).sort().join()}]`;
    if (types.isUint8Array(value)) return `Bytes[${Buffer.from(value).toString('base64')}]`;

    // Raw input may carry a parser's or a framework's bookkeeping, which a trip through JSON would drop as well.
    const isOpen = !hasUnlistedFields(value) || (reading === 'raw' && !hasToJSON(value));
    if (isOpen && isPlain(value)) return propertiesOf(value, inner);
    const label = reading === 'typed' ? JSON.stringify(classNameOf(value)) : '';
    // An open instance is read by its properties, as its toJSON may leave some out.
    if (isOpen && !hidesState(value)) return label + propertiesOf(value, inner, true);
    if (hasToJSON(value)) return label + inner(value.toJSON());
    throw new TypeError(`it holds a ${classNameOf(value)}, which hides its state and has no toJSON`);
  });
}

function propertiesOf(object: object, inner: (part: unknown) => string, skipsMethods = false): string {
  const entries = Object.entries(object)
    .filter(([, part]) => part !== undefined && !(skipsMethods && typeof part === 'function'))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${entries.map(([key, part]) => `${JSON.stringify(key)}:${inner(part)}`).join()}}`;
}
