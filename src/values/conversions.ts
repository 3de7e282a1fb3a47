import { types } from 'node:util';

type Conversion = (value: unknown) => unknown;

const conversions = new Map<unknown, Conversion>([
  // The ISO text that JSON gives a date is worth more than that of `String`, which has the server's time zone.
  [String, (value) => (types.isDate(value) ? value : String(value))],
  [Number, Number],
  [Boolean, Boolean],
  [Date, (value) => (types.isDate(value) ? value : new Date(value as string))],
]);

/** What `@Type` does to a value on its way out, if it names a type that has no properties. */
export function conversionTo(Type: unknown): Conversion | undefined {
  return conversions.get(Type);
}

/** Whether a conversion gave what JSON writes as null. */
export function isLost(converted: unknown): boolean {
  return Number.isNaN(types.isDate(converted) ? converted.getTime() : converted);
}
