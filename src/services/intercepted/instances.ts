import { types } from 'node:util';
import type { DependencyContainer } from 'tsyringe';
import { bareMarksOn } from '../../bus';
import { ConfigurationError } from '../../errors';
import { Scope, adopt, reachableFrom, scopeKey, type Dependency, type Resolution } from '../../injection';
import type { Context } from '../../pipeline';
import type { Class } from '../../reflection';

/** Where the instances of one service come from. */
export class Instances {
  /** True if it has a scoped dependency, or one that a decorator supplies, such as a transaction's connection. */
  readonly belongToAttempts: boolean;
  private readonly dependOnContext: boolean;
  private readonly builtIn = new WeakMap<object, Context>();
  private readonly ofAttempts = new WeakSet<object>();
  private readonly verifiedClasses = new WeakSet<Class>();

  /** `findsItsCall` tells the nodes that need no attempt to be built in: services and the `Sender`. */
  constructor(
    private readonly Listed: Class,
    private readonly bare: Dependency,
    findsItsCall: (node: Dependency) => boolean,
    private readonly container: DependencyContainer,
  ) {
    const reached = reachableFrom(bare, (node) => node.lifetime !== 'singleton' && !findsItsCall(node));
    const scoped = [...reached.keys()].filter(
      (node) => node !== bare && node.lifetime === 'scoped' && !findsItsCall(node),
    );
    this.dependOnContext = scoped.some(({ height }) => height === undefined);
    this.belongToAttempts = this.dependOnContext || scoped.some(({ usesScope }) => usesScope);
  }

  /** The instance for whoever injects the service. Undefined if there is no attempt, and it needs one. */
  forInjection(resolution: Resolution): object | undefined {
    const { context } = resolution;
    if (context === undefined && this.belongToAttempts) return undefined;
    const instance = this.make(resolution);
    if (this.dependOnContext && !this.builtIn.has(instance)) this.builtIn.set(instance, context!);
    return instance;
  }

  /** The instance for the app. What it owns is disposed with the container. */
  forApp(): object | undefined {
    return this.forInjection({ context: undefined, scope: new Scope(), own: (made) => adopt(this.container, made) });
  }

  /** The instance to call: the given one, unless there is none, or it would work outside this attempt's transaction. */
  forAttempt(given: object | undefined, context: Context): object {
    const fits = given && (!this.dependOnContext || this.builtIn.get(given)?.transaction === context.transaction);
    if (fits) return given;
    const scope = context.get(scopeKey)!;
    const instance = this.make({ context, scope, own: (made) => scope.disposables.push(made) });
    this.ofAttempts.add(instance);
    return instance;
  }

  wasBuiltForAttempt(value: unknown): boolean {
    return this.ofAttempts.has(value as object);
  }

  /** A factory may give a subclass with marks of its own, which start-up could not see and no chain enforces. */
  private make(resolution: Resolution): object {
    const instance = this.bare.make(resolution) as object;
    // A proxy is a service with chains of its own, or a delayed one that a look would build.
    const Built = types.isProxy(instance) ? undefined : (instance?.constructor as Class | undefined);
    if (!Built || this.verifiedClasses.has(Built)) return instance;
    const problems = bareMarksOn(Built, this.Listed);
    if (problems.length > 0) throw new ConfigurationError(problems);
    this.verifiedClasses.add(Built);
    return instance;
  }
}
