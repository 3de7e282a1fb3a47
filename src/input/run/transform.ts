import { TransformationType } from 'class-transformer';
import { isCollection, isObject } from '../kinds';
import { readerOf } from '../plan/coercion';
import type { Transformation } from '../plan/plan';
import { BIGINT, DATE, type Scalar } from '../plan/scalars';
import { bindShape, type Site } from './bind-shape';
import { bindValue } from './bind-value';
import { refuse } from './check-field';
import { coerced } from './coerce';
import { copyFree } from './collections';
import { explain } from './explain';
import { UNREADABLE } from './messages';
import { awaitTransformed } from './promised';
import type { Run } from './run';

const THREW = Symbol('a transform threw');

/** Converts a value as its `@Type` asks, runs its `@Transform` functions and binds what they give. */
export function transform(transformation: Transformation, sent: unknown, site: Site, run: Run, depth: number): unknown {
  const { draft, guard } = transformation;
  const scalar = draft.content.kind === 'scalar' ? draft.content.scalar : undefined;
  const own = run.settings.freeValues === 'copy' ? sent : copyFree(sent, run, depth);
  const readable = site.coerce && scalar === DATE ? withLocalTimes(own, run) : own;
  const drafted = bindShape(draft, readable, site, run, depth);
  if (run.isHalted) return drafted;
  // class-transformer converts nothing to a bigint, so such a transform is written for what was sent.
  if (scalar && (scalar === BIGINT || guard?.test!(drafted) === false))
    return transformUnconverted(scalar, sent, site, run, depth);

  const value = runSteps(drafted, site);
  // Text that is to be split may convert by chance, as "4" does where "4,9" does not.
  const isNoList =
    value === THREW ||
    !(site.coerce || isCollection(value) || value === undefined || value === null || value instanceof Promise);
  if (scalar && draft.collection && !draft.takesOne && isNoList && typeof sent === 'string' && drafted !== sent) {
    return transformUnconverted(scalar, sent, site, run, depth);
  }
  if (value !== THREW)
    return typeof sent === 'object' || run.admitsRepeats(value) ? bindTransformed(value, site, run, depth) : value;
  if (sent !== undefined) run.complain(UNREADABLE);
  return drafted;
}

/** Binds what the field's transforms gave. */
export function bindTransformed(value: unknown, site: Site, run: Run, depth: number, bind = bindValue): unknown {
  if (!(value instanceof Promise)) return bind(value, site, run, depth);
  return awaitTransformed(site.field, value, site.holder, run, (given, later) => bind(given, site, later, depth));
}

/** The transforms get primitives as they were sent. What they give must be of the type, convert to it, or be missing. */
function transformUnconverted(scalar: Scalar, sent: unknown, site: Site, run: Run, depth: number): unknown {
  const { field, holder } = site;
  const { draft, guard } = field.transform!;
  const bind: typeof bindValue = (value, _site, later) => {
    const read = site.coerce && value !== THREW ? coerced(field, value, later, depth, readerOf(scalar)) : value;
    const converted = bindShape(draft, read, site, later, depth);
    if (later.isHalted) return converted;
    const isOfType = value !== THREW && guard?.test!(converted) !== false;
    if (isOfType && !isArithmeticOnText(sent, converted)) return bindValue(converted, site, later, depth);
    const mark = later.count;
    if (guard) refuse(guard, field, sent, holder, later);
    else later.complain(UNREADABLE);
    explain(field, sent, site.coerce, later, mark);
    return sent;
  };
  const isReadable = ![sent].flat().some(isObject);
  return bindTransformed(isReadable ? runSteps(copyFree(sent, run, depth), site) : THREW, site, run, depth, bind);
}

/** A transform that is written for a number makes `NaN` of other text, and 0 of blank text. */
function isArithmeticOnText(sent: unknown, result: unknown): boolean {
  const isBlank = typeof sent === 'string' && sent.trim() === '';
  return [result].flat().some((item) => Number.isNaN(item) || (isBlank && item === 0));
}

function runSteps(given: unknown, { field, input }: Site): unknown {
  const { steps, options } = field.transform!;
  let value = given;
  try {
    for (const step of steps) {
      value = step({ value, key: field.property, obj: input, type: TransformationType.PLAIN_TO_CLASS, options });
    }
    return value;
  } catch {
    return THREW;
  }
}

/** A transform would read a time without an offset in the zone of the server. */
function withLocalTimes(value: unknown, run: Run): unknown {
  const read = (item: unknown): unknown => (typeof item === 'string' ? DATE.fromText!(item, run.timeZone) : item);
  return Array.isArray(value) && value.length <= run.settings.maxItems ? value.map(read) : read(value);
}
