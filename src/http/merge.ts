import { InvalidInputError, type Issue } from '../errors';
import { isRecord } from '../input';
import type { Body } from './body';

type Values = Readonly<Record<string, unknown>>;

/** The parts of a request that hold input. */
export interface Sources {
  readonly params: unknown;
  readonly query: unknown;
  readonly body: Body | undefined;
}

const MOST_ISSUES = 100;

/** One input, and the keys in it whose values came as text. No part can override another. */
export function merge({ params, query, body }: Sources): { input: unknown; coerce?: string[] } {
  const json = body?.format === 'json' ? body.value : undefined;
  const form = body?.format === 'form' ? body.value : undefined;
  // JSON that is no object is left for the bus to refuse, once it has seen that the caller may know.
  if (!(hasKeys(params) || hasKeys(query) || hasKeys(form)) || (json !== undefined && !isRecord(json))) {
    return { input: json };
  }

  const merged = new Map<string, unknown>();
  const clashes = new Set<string>();
  const add = (source: unknown): void => {
    for (const [key, value] of Object.entries((source ?? {}) as Values)) {
      if (value === undefined) continue;
      if (!merged.has(key)) merged.set(key, value);
      else if (!saysTheSame(merged.get(key), value)) clashes.add(key);
    }
  };
  add(params);
  add(query);
  add(form);
  const coerce = [...merged.keys()];
  add(json);
  if (clashes.size > 0) throw new InvalidInputError([...clashes].slice(0, MOST_ISSUES).map(clashAt));
  // Unlike an assignment, this keeps a key named `__proto__` as data.
  return { input: Object.fromEntries(merged), coerce };
}

function hasKeys(source: unknown): boolean {
  for (const _key in source as Values) return true;
  return false;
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
  return { path: [key], rule: 'givenTwice', message: `${key} is given twice, with different values` };
}
