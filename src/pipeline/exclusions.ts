import type { HandlerDecorator } from './decorator';
import { nearestValues } from './marks';
import { labelOf, type Operation } from './operation';
import { Skip } from './skip';

/**
 * The decorators that `@Skip` or `only` keep out of an operation's chain, each with the reason.
 * A bare `@Skip()` leaves in those that were `attached` to this very operation.
 */
export function exclusionsOf(
  operation: Operation,
  decorators: readonly HandlerDecorator[],
  attached: readonly HandlerDecorator[],
  problems: string[],
): Map<HandlerDecorator, string> {
  const skips = nearestValues(operation.marks(Skip));
  const exclusions = new Map<HandlerDecorator, string>();
  for (const decorator of decorators) {
    const remedy = decorator.requiredBy?.(operation);
    let reason: string | undefined;
    if (skips.some((names) => names.includes(decorator.name))) reason = `@Skip('${decorator.name}')`;
    else if (decorator.appliesTo && !decorator.appliesTo(operation)) reason = 'only(…)';
    else if (!remedy && !attached.includes(decorator) && skips.some((names) => names.length === 0)) reason = '@Skip()';

    if (!reason) continue;
    if (remedy) problems.push(`${reason} cannot take ${decorator.name} off ${labelOf(operation)}. ${remedy}`);
    else exclusions.set(decorator, reason);
  }
  return exclusions;
}
