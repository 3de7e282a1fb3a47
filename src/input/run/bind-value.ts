import { bindShape, type Site } from './bind-shape';
import { coerced, parsedJson } from './coerce';
import type { Run } from './run';

/** Coerces and binds. That comes after the transforms, which are written for the text that was sent. */
export function bindValue(value: unknown, site: Site, run: Run, depth: number): unknown {
  const { shape } = site.field;
  const bound = site.coerce ? bindCoerced(value, site, run, depth) : bindShape(shape, value, site, run, depth);
  return shape.ArrayClass && Array.isArray(bound) && !run.isHalted ? shape.ArrayClass.from(bound) : bound;
}

function bindCoerced(value: unknown, site: Site, run: Run, depth: number): unknown {
  const { field } = site;
  const json = field.takesJson ? parsedJson(field, value, run, depth) : undefined;
  // JSON has numbers and booleans of its own, so it is as strict within a form as it is as a body.
  if (json !== undefined) return bindShape(field.shape, json, { ...site, coerce: false }, run, depth);
  return bindShape(field.shape, coerced(field, value, run, depth), site, run, depth);
}
