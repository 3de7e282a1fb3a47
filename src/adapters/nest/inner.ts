import { ConfigurationError } from '../../errors';
import type { Dependency } from '../../injection';
import { Context, ContextKey, type Next } from '../../pipeline';

/** A handler of any message. */
export interface Step {
  handle: Next;
}

const innerKey = new ContextKey<Step>('the rest of the chain');

/** What Nest injects for `@Inner()`. One instance of a decorator class serves all chains, so the context says which. */
export const sharedInner: Step = {
  handle(message, context) {
    const inner = context instanceof Context ? context.get(innerKey) : undefined;
    if (inner) return inner.handle(message, context);
    throw new ConfigurationError(
      'A @Decorates class did not pass the context on. Call inner.handle(message, context), ' +
        'and change a context with context.with(…), not with a spread.',
    );
  },
};

/** A provided decorator class, in its place in one chain. */
export function around(decorator: Dependency, inner: Step): Dependency {
  return {
    ...decorator,
    lifetime: 'transient',
    needs: [decorator],
    make: (resolution): Step => ({
      handle: (message, context) =>
        (decorator.make(resolution) as Step).handle(message, context.withValue(innerKey, inner)),
    }),
  };
}
