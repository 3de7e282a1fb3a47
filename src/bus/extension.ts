import type { DependencyContainer } from 'tsyringe';
import type { Dependency, Injector } from '../injection';
import type { Next, Operation, Stage } from '../pipeline';
import type { Class } from '../reflection';
import type { Dispatcher } from './dispatcher';
import type { LastStep } from './last-step';
import type { Route } from './route';

/** What an extension works with. */
export interface BusCore {
  readonly operations: readonly Operation[];
  readonly injector: Injector;
  readonly dispatcher: Dispatcher;
  readonly container: DependencyContainer;
}

/** Whether a decorator in the chain enforces an operation's contracts. `waived` is for a bus that lacks it on purpose. */
export type ContractEnforcement = 'enforced' | 'unenforced' | 'waived';

/** Lets another room run operations of its own on a bus, and take part in its start-up. */
export interface Extension {
  /** The end of an operation that is the extension's own, and undefined for any other. */
  lastStepOf(operation: Operation, contracts: ContractEnforcement, problems: string[]): LastStep | undefined;
  /** Wraps a handler, which is built from `root`. */
  aroundHandler(run: Next, root: Dependency): Next;
  /** Wraps a layer that injects these dependencies. */
  aroundLayer(layer: Next, roots: readonly Dependency[]): Next;
  /** Wraps all that is in this stage or further in. */
  aroundStage?(chain: Next, stage: Stage): Next;
  /** The class whose chains an injected class gets, if it gets any. */
  listingOf(Class: Class): Class | undefined;
  /** Gives problems, once every class that the bus builds is known. */
  verify(built: readonly Class[]): string[];
  /** Runs last, and only if there is no problem. */
  start(routes: readonly Route[], built: readonly Class[]): void;
}
