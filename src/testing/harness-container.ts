import { container as root, type DependencyContainer } from 'tsyringe';
import type { Provided } from '../decorate';
import { allOwnRegistrations, emptyContainer, registerValue, type Token } from '../injection';

/**
 * Knows the root container's classes and their lifetimes, as `@singleton()` declares them there. It takes none of its
 * instances, values or factories, so a test cannot reach a real database or another test's state by accident.
 */
export function harnessContainer(provide: Provided): DependencyContainer {
  const container = emptyContainer();
  const provided = new Set<unknown>(provide.map(([token]) => token));
  for (const [token, registrations] of allOwnRegistrations(root)) {
    if (provided.has(token)) continue;
    for (const { provider, options } of registrations) {
      if (provider.useClass || provider.useToken) container.register(token, provider as never, options);
    }
  }
  for (const [token, value] of provide) registerValue(container, token as Token, value);
  return container;
}
