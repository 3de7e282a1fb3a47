import { ValidationTypes } from 'class-validator';
import { emitWarning } from '../../errors';
import type { Declared } from './fields';
import { judgesType } from './rule-kinds';

const ACCOUNTED_FOR: readonly string[] = [ValidationTypes.WHITELIST, ValidationTypes.NESTED_VALIDATION];
const named = new WeakMap<object, Set<string>>();
const pending = new Set<string>();

/**
 * Warns of a value that may be of any type, only because the compiler emitted none. All that are planned in one tick,
 * as those of a bus are, share one warning, and the same place of the same `owner` is named once.
 */
export function warnIfUnchecked(
  owner: object,
  place: string,
  { declarations, transforms, designType }: Declared,
): void {
  if (designType !== undefined || transforms.type || transforms.isExcluded || declarations.length === 0) return;
  if (declarations.some((one) => judgesType(one) || ACCOUNTED_FOR.includes(one.type))) return;
  const places = named.get(owner) ?? new Set();
  if (places.has(place)) return;
  named.set(owner, places.add(place));
  if (pending.size === 0) queueMicrotask(flush);
  pending.add(place);
}

function flush(): void {
  const places = [...pending].join(', ');
  pending.clear();
  emitWarning(
    `Nothing checks the type of ${places}: the compiler emitted no type metadata, as tsx and esbuild never do. ` +
      'Add a rule such as @IsString(), or @Allow() where any value will do.',
  );
}
