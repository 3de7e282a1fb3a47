import type { HandlerDecorator } from './decorator';
import type { DecoratorClass } from './decorator-class';
import { defineMark, type Mark } from './marks';

type Attachment = HandlerDecorator | DecoratorClass;

/**
 * Attaches decorators to one handler or method, or to all methods of a service, besides those of the bus.
 * Marks add up. Within a stage the bus's own are outermost, then the class's, then the method's.
 */
export const Use: Mark<readonly Attachment[], Attachment[]> = defineMark(
  'Use',
  (...decorators: Attachment[]) => decorators,
);
