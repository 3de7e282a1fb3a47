import { TransformationType } from 'class-transformer';
import { isCollection, isKeyed, isPlain } from '../kinds';
import type { Coerce, Data, Field, Transformation } from '../plan/plan';
import { bindShape, type Site } from './bind-shape';
import { refuse } from './check-field';
import { copyFree, mapItems } from './collections';
import { fallbackComplaint } from './messages';
import { awaitTransformed } from './promised';
import type { Run } from './run';

/** Reported where the user's code throws on a value. What it threw may hold the value, so that is left out. */
export const UNREADABLE = fallbackComplaint('transform', 'has a value that cannot be read');

/** Whether the field's text is converted. */
export function coerces(field: Field, coerce: Coerce): boolean {
  if (typeof coerce === 'boolean') return coerce;
  return coerce.includes(field.property) || coerce.includes(field.name as string);
}

/** Converts, transforms and binds a value that was sent. `depth` is that of the holder. */
export function bindField(
  field: Field,
  value: unknown,
  holder: object,
  input: Data,
  run: Run,
  depth: number,
  coerce: Coerce,
): unknown {
  const site = { field, holder, input, coerce: coerces(field, coerce) };
  if (field.transform) return transform(field.transform, value, site, run, depth + 1);
  return bindValue(value, site, run, depth + 1);
}

/** Gives the value of a field that was not sent: its default, or what its transforms make of nothing. */
export function fillField(
  field: Field,
  preset: unknown,
  holder: object,
  input: Data,
  run: Run,
  depth: number,
): unknown {
  if (preset === undefined && field.transform?.fillsIn)
    return bindField(field, preset, holder, input, run, depth, false);
  return inspectField(field, preset, holder, run, depth);
}

/** Checks what is nested in a value that an instance already holds, and gives the value back. */
export function inspectField(field: Field, value: unknown, holder: object, run: Run, depth: number): unknown {
  if (typeof value !== 'object') return value;
  bindShape(field.shape, value, { field, holder, input: undefined, coerce: false }, run, depth + 1);
  return value;
}

function transform(
  { draft, guard, steps, options }: Transformation,
  sent: unknown,
  site: Site,
  run: Run,
  depth: number,
): unknown {
  const { field, holder, input } = site;
  const own = run.settings.freeValues === 'copy' ? sent : copyFree(sent, run, depth);
  const drafted = bindShape(draft, own, site, run, depth);
  if (run.isHalted) return drafted;
  if (guard && !guard.test!(drafted)) {
    refuse(guard, field, drafted, holder, run);
    return drafted;
  }

  let value = drafted;
  try {
    for (const step of steps) {
      value = step({ value, key: field.property, obj: input, type: TransformationType.PLAIN_TO_CLASS, options });
    }
  } catch {
    if (sent !== undefined) run.complain(UNREADABLE);
    return drafted;
  }
  return bindTransformed(value, site, run, depth);
}

/** Binds what the field's transforms gave. */
export function bindTransformed(value: unknown, site: Site, run: Run, depth: number): unknown {
  if (value instanceof Promise) {
    return awaitTransformed(site.field, value, site.holder, run, (given, later) =>
      bindValue(given, site, later, depth),
    );
  }
  return run.admitsRepeats(value) ? bindValue(value, site, run, depth) : value;
}

/** Coerces and binds. That comes after the transforms, which are written for the text that was sent. */
function bindValue(value: unknown, site: Site, run: Run, depth: number): unknown {
  const { shape } = site.field;
  const bound = bindShape(shape, site.coerce ? coerced(site.field, value, run, depth) : value, site, run, depth);
  return shape.ArrayClass && Array.isArray(bound) && !run.isHalted ? shape.ArrayClass.from(bound) : bound;
}

function coerced({ fromText, shape: { collection } }: Field, value: unknown, run: Run, depth: number): unknown {
  const read = (item: unknown): unknown => (fromText && typeof item === 'string' ? fromText(item) : item);
  if (!collection || value === undefined || value === null) return read(value);
  if (isCollection(value) || (isKeyed(collection) && isPlain(value)))
    return mapItems(value, undefined, run, depth, read);
  return isKeyed(collection) ? value : [read(value)];
}
