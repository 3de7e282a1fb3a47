import { validateHeaderName, validateHeaderValue } from 'node:http';

/** A header as an answer holds it. It throws for one that could not be sent, such as a value with a line break. */
export function checkedHeader(name: string, value: unknown): [string, string | string[]] {
  validateHeaderName(name);
  for (const one of [value].flat()) validateHeaderValue(name, one as string);
  return [name.toLowerCase(), Array.isArray(value) ? value.map(String) : String(value)];
}
