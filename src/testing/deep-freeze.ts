/** `Object.freeze` does not stop these, as they change internal slots. */
const MUTATORS = new Map<abstract new () => object, readonly string[]>([
  [Map, ['set', 'delete', 'clear']],
  [Set, ['add', 'delete', 'clear']],
  [Date, Object.getOwnPropertyNames(Date.prototype).filter((name) => name.startsWith('set'))],
]);

function refuseChange(): never {
  throw new TypeError('A handler must not change its message: a retry would see the change. Change a copy.');
}

/** Makes every change to the value throw, at any depth. Buffers cannot be frozen, and stay as they are. */
export function deepFreeze(root: unknown): void {
  const reached = new Set([root]);
  for (const value of reached) {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) continue;
    for (const [Kind, mutators] of MUTATORS) {
      if (!(value instanceof Kind) || !Object.isExtensible(value)) continue;
      for (const name of mutators) Object.defineProperty(value, name, { value: refuseChange });
    }
    Object.freeze(value);
    if (value instanceof Map || value instanceof Set) value.forEach((item: unknown) => reached.add(item));
    for (const item of Object.values(value)) reached.add(item);
  }
}
