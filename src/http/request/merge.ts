import { InvalidInputError, type Issue } from '../../errors';
import { clipKey, isRecord, setOwn, type Data } from '../../input';

/** One input, and the keys in it whose values came as text. */
export interface Merged {
  readonly input: unknown;
  readonly coerce?: readonly string[];
}

const MOST_ISSUES = 100;

/** No part can override another. */
export function merge(params: unknown, query: unknown, body: unknown, isBodyText: boolean): Merged {
  // A body that is no object is left for the bus to refuse, once it has seen that the caller may know.
  if (body !== undefined && !isRecord(body)) return { input: body };
  if (!isBodyText && !hasKeys(params) && !hasKeys(query)) return { input: body };

  const input: Data = {};
  const clashes: string[] = [];
  add(params, input, clashes);
  add(query, input, clashes);
  if (isBodyText) add(body, input, clashes);
  const coerce = Object.keys(input);
  if (!isBodyText) add(body, input, clashes);
  if (clashes.length > 0) throw new InvalidInputError([...new Set(clashes)].slice(0, MOST_ISSUES).map(clashAt));
  return { input, coerce };
}

export function hasKeys(source: unknown): source is Data {
  for (const _key in source as Data) return true;
  return false;
}

function add(source: unknown, input: Data, clashes: string[]): void {
  if (source === undefined || source === null) return;
  for (const key of Object.keys(source)) {
    const value = (source as Data)[key];
    if (value === undefined) continue;
    if (!Object.hasOwn(input, key)) setOwn(input, key, value);
    else if (!saysTheSame(input[key], value)) clashes.push(key);
  }
}

/** A client may repeat the path's `7` as the number 7. */
function saysTheSame(first: unknown, second: unknown): boolean {
  const [these, those] = [[first].flat(), [second].flat()];
  return (
    these.length === those.length &&
    these.every((one, index) => isScalar(one) && isScalar(those[index]) && String(one) === String(those[index]))
  );
}

function isScalar(value: unknown): boolean {
  return typeof value !== 'object';
}

function clashAt(key: string): Issue {
  const name = clipKey(key);
  return { path: [name], rule: 'givenTwice', message: `${name} is given twice, with different values` };
}
