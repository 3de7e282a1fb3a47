import type { Condition, Field } from '../plan/plan';

/** `(object, value) => value !== undefined` and its like, as compilers and minifiers write them. */
const COMPARES = /^\(?([\w$]+)(?:,([\w$]+))?\)?=>([\w$.]+)(!==?)(undefined|void0|null)$/;

/** The values for which the field's rules are switched off, or nothing if a condition may do so for any value. */
export function excusedValuesOf({ optional, conditions, property }: Field): unknown[] | undefined {
  const lists = conditions.map((condition) => excusedBy(condition, property));
  if (lists.includes(undefined)) return undefined;
  return [...(optional ? [undefined] : []), ...(optional === 'nullish' ? [null] : []), ...lists.flat()];
}

function excusedBy(condition: Condition, property: string): unknown[] | undefined {
  const [, object, value, subject, operator, operand] = COMPARES.exec(String(condition).replace(/\s/g, '')) ?? [];
  if (!subject || (subject !== value && subject !== `${object}.${property}`)) return undefined;
  return operator === '!=' ? [undefined, null] : [operand === 'null' ? null : undefined];
}
