import type { Field, Plan } from '../plan/plan';
import type { Settings } from '../plan/settings';
import { js, literal, type Code, type Scope } from './code';
import { valueOf } from './primitives';

/** Up to this many keys, comparing one by one is faster than a look-up. */
const FEW_KEYS = 16;

/** The expression that the object may not be read, in which case the run has halted. */
export function isPastLimits({ fields }: Plan, { maxDepth }: Settings): Code {
  return js`((depth > ${maxDepth} || run.isHalted) && !run.admits(depth, 0)) || !run.reads(${fields.length})`;
}

/** The statements that declare `hasStrays` and each field's variable, and fill them from `input`. */
export function readFieldsCode(fields: readonly Field[], scope: Scope): Code {
  const reads = fields.flatMap((field) =>
    field.keys.map((key): [string, Code] => {
      const isRepeat = field.keys.length > 1 && js`if (${valueOf(field)} !== undefined) hasStrays = true; else`;
      return [key, js`${isRepeat} ${valueOf(field)} = input[key];`];
    }),
  );
  return js`let hasStrays = false;
    ${fields.map((field) => js`let ${valueOf(field)};`)}
    ${keysCode(js`input`, reads, scope)}`;
}

/** One pass over the object's own keys, which runs the code of each known key and notes whether there are others. */
export function keysCode(object: Code, known: readonly [key: string, code: Code][], scope: Scope): Code {
  const keys = known.map(([key]) => key);
  const isFew = keys.length <= FEW_KEYS;
  const cases = known.map(([key, code], at) => js`case ${isFew ? literal(key) : at}: ${code} break;`);
  // Keys mostly come in the order in which they are declared, so the next one is tried first.
  const position = (): Code =>
    js`at = ${scope.ref([...keys, ''])}[at + 1] === key ? at + 1 : ${scope.ref(new Map(keys.map((key, at) => [key, at])))}.get(key) ?? -1`;
  return js`${!isFew && js`let at = -1;`}
    for (const key in ${object}) {
      if (!${scope.ref(Object.prototype.hasOwnProperty)}.call(${object}, key)) continue;
      switch (${isFew ? js`key` : position()}) {
        ${cases}
        default: hasStrays = true;
      }
    }`;
}
