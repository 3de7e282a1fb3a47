import type { Coerce, Data, Field } from '../plan/plan';
import { bindShape } from './bind-shape';
import { bindValue } from './bind-value';
import { coerces } from './coerce';
import type { Run } from './run';
import { transform } from './transform';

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
