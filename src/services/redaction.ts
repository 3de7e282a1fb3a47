import { sensitivePositionsOf } from '../input';
import { Context } from '../pipeline';
import { isClass } from '../reflection';
import { HIDDEN, redacted } from '../values';
import { parametersAt, type Method } from './method';
import { isClassRule } from './value-rules';

const MAX_ARGUMENTS = 20;

/** A bounded, JSON-safe copy of a method's arguments, raw or bound, with nothing sensitive in it. */
export function redactedFor({ levels, key, rules, types }: Method, args: readonly unknown[]): unknown[] {
  const hidden = levels.flatMap(({ holder }) => sensitivePositionsOf(holder, key));
  const rests = levels.map((level) => parametersAt(level)?.findIndex(({ isRest }) => isRest) ?? -1);
  const restAt = Math.max(...rests);
  const shown = args.slice(0, MAX_ARGUMENTS).map((argument, at) => {
    const positions = restAt >= 0 && at > restAt ? [at, restAt] : [at];
    if (positions.some((position) => hidden.includes(position))) return HIDDEN;
    // A checked handler is given one, and it leads to the principal and to the whole bus.
    if (argument instanceof Context) return '[context]';
    const declared = positions.flatMap((position) => rules.get(position)?.flat() ?? []).find(isClassRule);
    return redacted(argument, declared ?? positions.map((position) => types[position]).find(isClass));
  });
  return args.length > shown.length ? [...shown, `[${args.length - shown.length} more]`] : shown;
}
