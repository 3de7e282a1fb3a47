import type { DependencyContainer } from 'tsyringe';
import { INNER } from '../pipeline';
import type { Class } from '../reflection';
import { describePath, nameOf, type Dependency, type Resolution } from './dependency';
import { withLifetime } from './lifetimes';
import { looksAbstract, mayBeDisposable, parametersOf } from './parameters';
import { remedyIfUnsupplied } from './supplied-only';
import { isDisposable } from './scope';
import {
  ancestryOf,
  isDelayed,
  ownRegistrations,
  withInterceptors,
  type Delayed,
  type ParameterRequest,
  type Registration,
  type Token,
} from './tsyringe-internals';

export const constant = (name: string, value: unknown): Dependency => ({
  name,
  lifetime: 'transient',
  needs: [],
  value,
  make: () => value,
});

/** Reads a container's registrations into a graph that can be verified, and then resolved, without tsyringe's traps. */
export class Graph {
  readonly problems: string[] = [];
  /** Tokens that the bus supplies itself, whatever the container says. */
  readonly supplied = new Map<Token, () => Dependency>();
  readonly nodes = new Map<unknown, Dependency>();
  private readonly containers: DependencyContainer[];
  private readonly inProgress: { key: unknown; name: string }[] = [];
  private readonly delayed: (() => void)[] = [];

  constructor(
    private readonly container: DependencyContainer,
    private readonly containerForFactories: (resolution: Resolution) => DependencyContainer,
  ) {
    this.containers = ancestryOf(container);
  }

  /** Builds nodes, and then those behind `delay`, which may point back without making a cycle. */
  plan(build: () => Dependency): Dependency {
    const root = build();
    while (this.delayed.length > 0) this.delayed.shift()!();
    return root;
  }

  request(
    { token, multiple, isOptional, transform, transformArgs = [] }: ParameterRequest,
    neededBy: string,
  ): Dependency {
    const found = multiple ? this.all(token, neededBy, isOptional) : this.one(token, neededBy, isOptional);
    if (!transform) return found;
    const transformer = this.one(transform, neededBy);
    const make = (resolution: Resolution): unknown =>
      (transformer.make(resolution) as { transform(...args: unknown[]): unknown }).transform(
        found.make(resolution),
        ...transformArgs,
      );
    return { name: found.name, lifetime: 'transient', needs: [found, transformer], make };
  }

  /** What the container has for a token, even if the bus supplies it. */
  fromContainer(token: Token, neededBy: string, isOptional = false): Dependency {
    const { registrations, height } = this.lookUp(token);
    const last = registrations.at(-1);
    const node = last ? this.registered(token, last, height) : this.unregistered(token, neededBy, isOptional);
    const make = withInterceptors(this.container, token, 'Single', node.make);
    return make === node.make ? node : { name: node.name, lifetime: 'transient', needs: [node], make };
  }

  /** A new instance on every call. `inner` fills the `@Inner()` parameter. */
  construction(Class: Class, inner?: Dependency): Dependency {
    const name = nameOf(Class);
    const needs = parametersOf(Class, this.problems).map((request, index) => {
      if (inner && request?.token === INNER) return inner;
      return request
        ? this.request(request, `parameter ${index + 1} of ${name}'s constructor`)
        : constant('', undefined);
    });
    const usesScope = mayBeDisposable(Class);
    const Constructor = Class as new (...args: unknown[]) => object;
    const make = (resolution: Resolution): object => {
      const instance =
        needs.length === 0 ? new Constructor() : new Constructor(...needs.map((need) => need.make(resolution)));
      if (usesScope && isDisposable(instance)) resolution.own?.(instance);
      return instance;
    };
    return { name, lifetime: 'transient', needs, Class, usesScope, make };
  }

  lookUp(token: Token): { registrations: Registration[]; height: number } {
    const height = this.containers.findIndex((container) => container.isRegistered(token));
    return { registrations: height < 0 ? [] : ownRegistrations(this.containers[height]!, token), height };
  }

  /** One node per key, however often it is asked for. */
  memoized(key: unknown, name: string, build: () => Dependency): Dependency {
    const known = this.nodes.get(key);
    if (known) return known;
    const start = this.inProgress.findIndex((step) => step.key === key);
    if (start >= 0) {
      const names = this.inProgress.slice(start).map((step) => step.name);
      const path = describePath([...names, name]);
      const cycle = path === name ? `${name} → ${name}` : path;
      return this.broken(`The dependencies form a cycle: ${cycle}. Remove one, or write @inject(delay(() => Class)).`);
    }
    this.inProgress.push({ key, name });
    const node = build();
    this.inProgress.pop();
    this.nodes.set(key, node);
    return node;
  }

  private one(token: Token, neededBy: string, isOptional = false): Dependency {
    const supply = this.supplied.get(token);
    return supply ? this.memoized(supply, nameOf(token), supply) : this.fromContainer(token, neededBy, isOptional);
  }

  private all(token: Token, neededBy: string, isOptional = false): Dependency {
    const { registrations, height } = this.lookUp(token);
    let needs: Dependency[] = [];
    if (registrations.length > 0 && !this.supplied.has(token)) {
      needs = registrations.map((registration) => this.registered(token, registration, height));
    } else if (!isOptional || typeof token === 'function' || this.supplied.has(token)) {
      needs = [this.one(token, neededBy)];
    }
    const makeAll = (resolution: Resolution): unknown[] => needs.map((need) => need.make(resolution));
    return {
      name: nameOf(token),
      lifetime: 'transient',
      needs,
      make: withInterceptors(this.container, token, 'All', makeAll),
    };
  }

  private registered(token: Token, registration: Registration, height: number): Dependency {
    const name = nameOf(token);
    return this.memoized(registration, name, () =>
      withLifetime(this.provided(token, registration), name, {
        token,
        registration,
        height,
        containers: this.containers,
      }),
    );
  }

  private provided(token: Token, { provider }: Registration): Dependency {
    const name = nameOf(token);
    const { useClass, useToken, useFactory } = provider;
    if (isDelayed(useClass)) return this.lazy(useClass, name);
    if (useClass && typeof useClass !== 'function') return this.emptyProvider(useClass, name);
    // An interface's token that points at one of the bus's services must not give the bare class.
    if (useClass && useClass !== token && this.supplied.has(useClass as Token))
      return this.one(useClass as Token, name);
    if (useClass) return this.memoized(useClass, nameOf(useClass), () => this.construction(useClass));
    if (useToken !== undefined) return this.one(useToken, name);
    if (!useFactory) return constant(name, provider.useValue);
    const make = (resolution: Resolution): unknown => useFactory(this.containerForFactories(resolution));
    return { name, lifetime: 'transient', needs: [], usesScope: true, make };
  }

  /** tsyringe takes a provider that holds `undefined` or `null` for a class. */
  private emptyProvider(provider: Registration['provider'], name: string): Dependency {
    if (Object.hasOwn(provider, 'useValue')) return constant(name, provider.useValue);
    return this.broken(
      `${name} is registered with no class, token or factory. If one is undefined, look for a circular import.`,
    );
  }

  private unregistered(token: Token, neededBy: string, isOptional: boolean): Dependency {
    const name = nameOf(token);
    if (isDelayed(token)) return this.lazy(token, neededBy);
    const remedy = remedyIfUnsupplied(token);
    if (remedy && isOptional) return constant(name, undefined);
    if (remedy) return this.broken(`${name} is needed by ${neededBy}, but nothing supplies it. ${remedy}`);
    if (typeof token === 'function' && !looksAbstract(token as Class)) {
      return this.memoized(token, name, () => this.construction(token as Class));
    }
    if (isOptional) return constant(name, undefined);
    if (token === INNER)
      return this.broken(`@Inner() stands on ${neededBy}. Only a @Decorates class in "decorators" can take it.`);
    const abstract = typeof token === 'function' ? ', and has no members, as an abstract class has none' : '';
    return this.broken(
      `${name} is needed by ${neededBy}, but is not registered${abstract}. Register it in the container, or list it in "provide".`,
    );
  }

  private lazy(token: Delayed, neededBy: string): Dependency {
    const needs: Dependency[] = [];
    this.delayed.push(() => needs.push(this.one(token.wrap() as Token, neededBy)));
    const make = (resolution: Resolution): unknown => token.createProxy(() => needs[0]!.make(resolution));
    return { name: nameOf(token), lifetime: 'transient', needs, make };
  }

  private broken(problem: string): Dependency {
    this.problems.push(problem);
    return constant('', undefined);
  }
}
