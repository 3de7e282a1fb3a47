import type { DependencyContainer, Disposable } from 'tsyringe';
import { isThenable, settle } from '../async';
import { ContextKey, type Context, type Next } from '../pipeline';

/** The scoped and disposable objects of one attempt. It stands in for a child container, at a fraction of the cost. */
export class Scope {
  readonly instances = new Map<unknown, unknown>();
  readonly disposables: Disposable[] = [];
  /** What factories are given in place of the container. */
  container: DependencyContainer | undefined;
}

export const scopeKey = new ContextKey<Scope>('scope');

/** As tsyringe judges it. */
export function isDisposable(instance: unknown): instance is Disposable {
  const { dispose } = instance as Partial<Disposable>;
  return typeof dispose === 'function' && dispose.length === 0;
}

/** Gives each call of the chain a new scope, and disposes it before the caller hears the outcome. */
export function withScope(chain: Next, sync: boolean): Next {
  return function scoped(message, context) {
    const scope = new Scope();
    const end = (finish: () => unknown): unknown => {
      const disposal = dispose(scope.disposables, context);
      return disposal && !sync ? disposal.then(finish) : finish();
    };
    return settle(
      () => chain(message, context.withValue(scopeKey, scope)),
      (result) => end(() => result),
      (error) =>
        end(() => {
          throw error;
        }),
    );
  };
}

/** Last built, first disposed. A failure is reported, not thrown: the work is done, and must not be run again. */
function dispose(disposables: Disposable[], context: Context): Promise<unknown> | undefined {
  for (let last = disposables.pop(); last; last = disposables.pop()) {
    try {
      const result = last.dispose();
      if (!isThenable(result)) continue;
      return Promise.resolve(result)
        .catch((error) => context.report(error))
        .then(() => dispose(disposables, context));
    } catch (error) {
      context.report(error);
    }
  }
  return undefined;
}
