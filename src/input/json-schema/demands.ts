import type { Test } from '../plan/plan';
import type { JsonSchema } from './keywords';

/** One value of each kind that rules tell apart. They see what binding has made of the JSON. */
const SAMPLES = {
  null: null,
  boolean: true,
  number: 1,
  string: 'a',
  array: [],
  object: {},
  set: new Set(),
  map: new Map(),
  date: new Date(0),
  bigint: 1n,
  bytes: globalThis.Buffer?.alloc(0) ?? new Uint8Array(),
  file: globalThis.File && new File([], ''),
};

/** A kind of bound value. */
export type Kind = keyof typeof SAMPLES;

/** Every kind. */
export const KINDS = Object.keys(SAMPLES) as Kind[];

/** What some rules ask of a value, as far as JSON Schema can say it. */
export interface Demand {
  /** It is of one of these. */
  readonly kinds?: readonly Kind[];
  /** It is one of these. */
  readonly values?: readonly unknown[];
  /** It is none of these. */
  readonly refused?: readonly unknown[];
  /** They stand only beside a single kind. */
  readonly keywords?: readonly JsonSchema[];
  /** What else is asked, and cannot be said. */
  readonly open?: readonly string[];
}

/** A demand that has all of its lists. Without `values`, any value will do. */
export type FullDemand = Demand & Required<Omit<Demand, 'values'>>;

/** The kinds that pass a test which goes by nothing else. */
export function kindsPassing(test: Test): Kind[] {
  return KINDS.filter((kind) => test(SAMPLES[kind]));
}

/** What is asked by all of these together. */
export function combined(...demands: readonly Demand[]): FullDemand {
  const lists = demands.flatMap(({ values }) => (values ? [values] : []));
  return {
    kinds: KINDS.filter((kind) => demands.every(({ kinds = KINDS }) => kinds.includes(kind))),
    values: lists[0]?.filter((value) => lists.every((list) => list.includes(value))),
    refused: demands.flatMap(({ refused = [] }) => refused),
    keywords: demands.flatMap(({ keywords = [] }) => keywords),
    open: demands.flatMap(({ open = [] }) => open),
  };
}

/** Whether JSON can hold the value, and `===` finds it there. */
export function isJsonPrimitive(value: unknown): boolean {
  return value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}
