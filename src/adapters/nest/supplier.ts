import { getFromContainer, getMetadataStorage } from 'class-validator';
import { nameOf, type Dependency } from '../../injection';
import { subjectOf } from '../../input';
import { ContextKey, type Context } from '../../pipeline';
import type { Class } from '../../reflection';
import { isSingleton, type Provider, type Providers } from './providers';
import type { Instances } from './request-scope';

/** The instances that were fetched for a step before it began, since Nest builds them only with a wait. */
export const instancesKey = new ContextKey<Instances>('instances from Nest');

/** Takes all that a bus injects from Nest's providers, and builds none of it. */
export class Supplier {
  private readonly awaited = new WeakMap<Dependency, Provider>();

  constructor(
    private readonly providers: Providers,
    private readonly problems: string[],
  ) {}

  dependencyFor(token: unknown, neededBy: string): Dependency {
    const provider = this.providers.find(token);
    if (provider) return this.dependencyOn(provider);
    const node = { name: nameOf(token), lifetime: 'singleton' as const, needs: [] };
    if (isSelfSufficientConstraint(token)) return { ...node, make: () => getFromContainer(token) };
    this.problems.push(
      `${node.name} is needed by ${neededBy}, but no module provides it. Add it to the "providers" of a module.`,
    );
    return { ...node, make: () => undefined };
  }

  dependencyOn(provider: Provider): Dependency {
    const node = { name: nameOf(provider.token), needs: [] };
    if (isSingleton(provider)) {
      const { instance } = provider;
      return { ...node, lifetime: 'singleton', make: () => instance };
    }
    const dependency: Dependency = {
      ...node,
      lifetime: provider.isDependencyTreeStatic() ? 'transient' : 'scoped',
      make: ({ context }) => (context as Pick<Context, 'get'>).get(instancesKey)!.get(provider),
    };
    this.awaited.set(dependency, provider);
    return dependency;
  }

  /** The providers that must be fetched before these dependencies can be used. */
  awaitedBy(dependencies: readonly Dependency[]): Provider[] {
    const all = dependencies.flatMap((dependency) => [dependency, ...dependency.needs]);
    return [...new Set(all.flatMap((dependency) => this.awaited.get(dependency) ?? []))];
  }
}

/** Nest apps leave the class of a property rule to class-validator, unless it has dependencies. */
function isSelfSufficientConstraint(token: unknown): token is new () => unknown {
  if (typeof token !== 'function' || token.length > 0 || subjectOf(token as Class)) return false;
  return getMetadataStorage().getTargetValidatorConstraints(token).length > 0 || 'validate' in token.prototype;
}
