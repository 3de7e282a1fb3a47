import { collectMarks, markedMethodsOf } from '../../pipeline';
import type { Class } from '../../reflection';
import { isCqrsHandler } from './cqrs/operations';
import { classOf, type Providers } from './providers';

/** Marks on providers and controllers that no chain goes around, where `@Authorize` would guard nothing. */
export function idleMarksIn({ all, controllers }: Providers, handlers: ReadonlySet<Class>): string[] {
  const classes = new Set([...all, ...controllers].flatMap((provider) => classOf(provider) ?? []));
  return [...classes]
    .filter((Class) => !handlers.has(Class) && ![...handlers].some((Handler) => Class.prototype instanceof Handler))
    .flatMap((Class) => {
      const isCqrs = isCqrsHandler(Class);
      const remedy = isCqrs
        ? 'PipelineModule lacks the option "cqrs". Give it cqrs: true.'
        : `${Class.name} handles no message. Move the mark to a handler.`;
      const methods = [undefined, ...markedMethodsOf(Class)];
      return collectMarks(methods.map((method) => ({ Class, method, level: 'class' })))
        .filter(({ mark }) => mark.needsDecorator)
        .map(({ mark, place }) => `@${mark.markName} on ${place} does nothing, as ${remedy}`);
    });
}
