import { optionProblems, type OptionCheck } from '../options';
import type { Mark } from './marks';
import type { Operation } from './operation';

/** Problems with every use of a mark whose value is an object of options. */
export function markProblems(
  operations: readonly Operation[],
  mark: Mark,
  checks: Readonly<Record<string, OptionCheck>>,
): string[] {
  return operations
    .flatMap((operation) => operation.marks(mark))
    .flatMap(({ value, place }) => optionProblems(`@${mark.markName} on ${place}`, value, checks));
}
