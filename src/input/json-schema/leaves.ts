import { SCALARS, type Scalar } from '../plan/scalars';
import { isJsonPrimitive, kindsPassing, type FullDemand, type Kind } from './demands';
import type { Side } from './describing';
import { allOf, leftOpen, type JsonSchema } from './keywords';
import { A_MOMENT } from './text-rules';

const PRIMITIVES = ['string', 'number', 'boolean'] as const;

/** `date-time` would refuse a date alone, and a time without seconds. */
const DATE_TEXT = { type: 'string', pattern: String.raw`^\d{4}-\d\d-\d\d(?:[Tt ]\d\d:\d\d.*)?$`, ...A_MOMENT };
const DIGITS = { type: 'string', pattern: String.raw`^[+-]?\d+$` };
const SAFE_INTEGER = { type: 'integer', minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER };
const FILE = { type: 'string', format: 'binary' };

/** How the values that JSON lacks are sent, and how they are shown. */
const NON_JSON: Partial<Record<Kind, { input: JsonSchema[]; output: JsonSchema[] }>> = {
  date: {
    input: [{ ...DATE_TEXT, ...leftOpen('isDate') }],
    output: [{ type: 'string', format: 'date-time' }],
  },
  bigint: { input: [{ ...DIGITS, maxLength: 400 }, SAFE_INTEGER], output: [DIGITS] },
  bytes: { input: [{ type: 'string' }], output: [leftOpen('how bytes are written as JSON')] },
  file: { input: [FILE], output: [FILE] },
};

/** The kind of value that a `@Type` converts to. */
export function kindOf(scalar: Scalar): Kind {
  return kindsPassing(scalar.test)[0]!;
}

/** The choices for text, numbers and booleans, and for what a `@Type` makes of them. */
export function describeLeaves(demand: FullDemand, scalar: Scalar | undefined, side: Side): JsonSchema[] {
  const converted = scalar && kindOf(scalar);
  const kinds = PRIMITIVES.filter((kind) => demand.kinds.includes(kind));
  const leaves = kinds.flatMap((kind) => describePrimitive(kind, demand));
  if (!converted || !demand.kinds.includes(converted)) return leaves;
  if (scalar !== SCALARS.get(String)) {
    return demand.values ? leaves : [...leaves, ...(NON_JSON[converted]?.[side === 'input' ? side : 'output'] ?? [])];
  }
  if (side !== 'input') return leaves;
  const hasRules = demand.values || demand.keywords.some((one) => Object.keys(one).length > 0) || demand.refused.length;
  const doubt = hasRules ? leftOpen('the text that a number or a boolean becomes') : {};
  return [...describePrimitive('string', demand), { type: 'number', ...doubt }, { type: 'boolean' }];
}

/** The choices for a value that only a form, a transform or the app itself can make. */
export function describeNonJson({ kinds }: FullDemand, side: Side): JsonSchema[] {
  const choices = kinds.flatMap((kind) => NON_JSON[kind]?.[side === 'input' ? side : 'output'] ?? []);
  return side === 'input' ? choices.map((choice) => allOf(choice, leftOpen('that JSON cannot hold it'))) : choices;
}

function describePrimitive(kind: (typeof PRIMITIVES)[number], demand: FullDemand): JsonSchema[] {
  const ofKind = (values: readonly unknown[]): unknown[] =>
    [...new Set(values)].filter((value) => typeof value === kind && isJsonPrimitive(value));
  const refused = ofKind(demand.refused);
  const values = demand.values && ofKind(demand.values).filter((value) => !refused.includes(value));
  const typed = { type: kind, ...allOf(...demand.keywords) };
  if (values) return values.length > 0 ? [allOf(typed, { enum: values })] : [];
  const others = refused.filter((value) => value !== '');
  return [
    allOf(typed, refused.includes('') ? { minLength: 1 } : {}, others.length > 0 ? { not: { enum: others } } : {}),
  ];
}
