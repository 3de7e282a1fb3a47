import type { HandlerDecorator } from './decorator';
import { objectFormOf, type DecoratorClass } from './decorator-class';
import type { Operation } from './operation';

/**
 * Limits a decorator to the operations that the predicate accepts; it is asked once for each, at start-up.
 * Leaving authorization off an operation that lacks `@AllowAnonymous()` is a start-up error.
 */
export function only(
  predicate: (operation: Operation) => boolean,
  decorator: HandlerDecorator | DecoratorClass,
): HandlerDecorator {
  const whole = objectFormOf(decorator);
  if (typeof whole?.wrap !== 'function') return whole;
  const limited: Pick<HandlerDecorator, 'appliesTo' | 'wrap'> = {
    appliesTo: (operation) => predicate(operation) && (whole.appliesTo?.(operation) ?? true),
    wrap: (next, operation) => whole.wrap(next, operation),
  };
  // A decorator may be an instance, whose methods a spread would lose.
  return Object.setPrototypeOf({ ...whole, ...limited }, whole);
}
