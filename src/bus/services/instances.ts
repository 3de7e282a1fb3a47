import type { DependencyContainer } from 'tsyringe';
import type { Context } from '../../pipeline/context';
import { reachableFrom, type Dependency, type Resolution } from '../injection/dependency';
import { Scope, scopeKey } from '../injection/scope';
import { adopt } from '../injection/tsyringe-internals';

/** Where the instances of one service come from. */
export class Instances {
  /** True if it has a scoped dependency, or one that a decorator supplies, such as a transaction's connection. */
  readonly belongToAttempts: boolean;
  private readonly dependOnContext: boolean;
  private readonly builtIn = new WeakMap<object, Context>();
  private readonly ofAttempts = new WeakSet<object>();

  /** `findsItsCall` tells the nodes that need no attempt to be built in: services and the `Sender`. */
  constructor(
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
    const instance = this.bare.make(resolution) as object;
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
    const instance = this.bare.make({ context, scope, own: (made) => scope.disposables.push(made) }) as object;
    this.ofAttempts.add(instance);
    return instance;
  }

  wasBuiltForAttempt(value: unknown): boolean {
    return this.ofAttempts.has(value as object);
  }
}
