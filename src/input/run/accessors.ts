import type { Data, Field } from '../plan/plan';
import { UNREADABLE } from './messages';
import { placeField } from './check-field';
import type { Run } from './run';

/** Gives a value to a field that the class's prototype defines. What is sent for a getter or a method is dropped. */
export function writeMember(
  member: PropertyDescriptor,
  field: Field,
  value: unknown,
  instance: Data,
  input: Data,
  run: Run,
): void {
  if (value === undefined || (member.get && !member.set) || typeof member.value === 'function') return;
  try {
    instance[field.property] = value;
  } catch {
    refuseUnreadable(field, input, run);
  }
}

/** Reads a field that may be a getter. What every object inherits, such as `valueOf`, counts as missing. */
export function readMember(field: Field, object: Data, input: Data | undefined, run: Run): unknown {
  try {
    const value = object[field.property];
    return typeof value === 'function' && value === ({} as Data)[field.property] ? undefined : value;
  } catch {
    refuseUnreadable(field, input, run);
    return undefined;
  }
}

/** Reports that the user's code threw on the field's value. */
export function refuseUnreadable(field: Field, input: Data | undefined, run: Run): void {
  const mark = run.count;
  run.complain(UNREADABLE);
  placeField(field, input, run, mark);
}
