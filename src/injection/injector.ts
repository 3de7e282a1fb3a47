import { Lifecycle, type DependencyContainer } from 'tsyringe';
import { ConfigurationError } from '../errors';
import type { Context, ContextProvider } from '../pipeline';
import type { Class } from '../reflection';
import { describePath, nameOf, reachableFrom, type Dependency, type Resolution } from './dependency';
import { Graph, constant } from './graph';
import { withLifetime } from './lifetimes';
import { scopeKey } from './scope';
import { verifyInternals, type ParameterRequest, type Token } from './tsyringe-internals';

/** A verified way to get one object for a call. */
export interface Injection<T = unknown> {
  readonly root: Dependency;
  readonly lifetime: Dependency['lifetime'];
  /** If true, the context must come from `withScope`. */
  readonly needsScope: boolean;
  readonly resolve: (context: Context) => T;
}

/** Another container, which gives what the bus does not supply itself. It adds its problems to the graph's. */
export interface Source {
  one(token: Token, neededBy: string): Dependency;
  /** A decorator class, in front of the rest of one chain. */
  around(Class: Class, inner: unknown): Dependency;
}

const livesWithinAttempt = (node: Dependency): boolean => node.lifetime !== 'singleton';

/** Resolves the dependencies of one bus. No constructor or factory runs before a call needs it. */
export class Injector {
  readonly graph: Graph;
  private source: Source | undefined;

  constructor(
    private readonly container: DependencyContainer,
    providers: readonly ContextProvider[],
  ) {
    verifyInternals();
    this.graph = new Graph(container, (resolution) => this.containerFor(resolution));
    for (const provider of providers) this.provide(provider);
  }

  /** Supplies a token from the call, whatever the container or an earlier provider says. */
  provide(provider: ContextProvider): void {
    const make = ({ context }: Resolution): unknown => provider.resolve(context);
    this.graph.supplied.set(provider.token, () => ({
      name: nameOf(provider.token),
      lifetime: 'scoped',
      needs: [],
      make,
    }));
  }

  /** From now on nothing is built from tsyringe's registrations. */
  takeFrom(source: Source): void {
    this.source = source;
  }

  /** For a dependency that is no part of the graph. */
  injectReady(root: Dependency): Injection {
    return injectionOf(root);
  }

  inject(token: Token, neededBy: string): Injection {
    if (this.source && !this.graph.supplied.has(token)) return injectionOf(this.source.one(token, neededBy));
    return injectionOf(this.graph.plan(() => this.graph.request({ token }, neededBy)));
  }

  /** A decorator class around one chain. Each chain has its own inner handler, so a singleton is one per chain. */
  injectAround(Class: Class, inner: unknown): Injection {
    if (this.source) return injectionOf(this.source.around(Class, inner));
    const given: Dependency = { ...constant('@Inner()', inner), belongsToBus: true };
    const built = this.graph.plan(() => this.graph.construction(Class, given));
    if (!built.needs.includes(given)) {
      this.graph.problems.push(
        `${nameOf(Class)} never gets the rest of the chain. Add "@Inner() inner: Handler" to its constructor.`,
      );
    }
    const registration = this.graph.lookUp(Class as Token).registrations.at(-1);
    if (registration?.options.lifecycle !== Lifecycle.Singleton) return injectionOf(built);
    const placement = { token: Class as Token, registration, height: 0, containers: [this.container] };
    return injectionOf(this.graph.memoized(inner, built.name, () => withLifetime(built, built.name, placement)));
  }

  /** Takes the problems of all that has been injected so far. */
  takeProblems(): string[] {
    const singletons = [...this.graph.nodes.values()].filter((node) => node.lifetime === 'singleton');
    return [...this.graph.problems.splice(0), ...singletons.flatMap(captivesOf)];
  }

  /** A factory is opaque, so it gets a view of the container that resolves within the attempt. */
  private containerFor({ context, scope }: Resolution): DependencyContainer {
    if (!scope) return this.container;
    const resolve = (request: ParameterRequest): unknown => {
      const known = this.graph.nodes.size;
      const node = this.graph.plan(() => this.graph.request(request, 'a factory'));
      const problems = this.graph.nodes.size > known ? this.takeProblems() : this.graph.problems.splice(0);
      if (problems.length === 0) return node.make({ context, scope, own: undefined });
      // A broken node that was remembered would be handed out without complaint the next time.
      for (const key of [...this.graph.nodes.keys()].slice(known)) this.graph.nodes.delete(key);
      throw new ConfigurationError(problems);
    };
    return (scope.container ??= Object.assign(Object.create(this.container) as DependencyContainer, {
      resolve: (token: Token) => resolve({ token }),
      resolveAll: (token: Token) => resolve({ token, multiple: true }),
    }));
  }
}

function injectionOf(root: Dependency): Injection {
  const { lifetime, make } = root;
  if (lifetime === 'singleton') return { root, lifetime, needsScope: false, resolve: make as () => unknown };
  const needsScope = [...reachableFrom(root, livesWithinAttempt).keys()].some((node) => node.usesScope);
  if (!needsScope)
    return { root, lifetime, needsScope, resolve: (context) => make({ context, scope: undefined, own: undefined }) };
  const resolve = (context: Context): unknown => {
    const scope = context.get(scopeKey)!;
    return make({ context, scope, own: (instance) => scope.disposables.push(instance) });
  };
  return { root, lifetime, needsScope, resolve };
}

function captivesOf(singleton: Dependency): string[] {
  const paths = reachableFrom(singleton, (node) => node === singleton || node.lifetime === 'transient');
  return [...paths]
    .filter(([node]) => node.lifetime === 'scoped')
    .map(
      ([node, path]) =>
        `The singleton ${singleton.name} would keep ${node.name}, which belongs to one attempt: ` +
        `${describePath(path.map(({ name }) => name))}. Make ${singleton.name} transient, or pass it what it needs with each call.`,
    );
}
