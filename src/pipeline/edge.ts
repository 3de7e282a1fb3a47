import type { LazySignal } from '../async';
import type { Call } from './call';
import type { Context } from './context';
import type { Next } from './decorator';
import type { Operation } from './operation';

/**
 * The one door through which an edge of the app, such as a server or a queue's worker, adds to an outermost call.
 * It goes with the call's options, so it also passes through a bus that the app has wrapped.
 */
export interface Edge {
  /** In place of a signal, for an edge that would have to make one for each call. */
  readonly signal?: LazySignal;
  /** True if the edge answers a refusal, which then needs no stack trace. False if it throws an outcome's to the app. */
  readonly returnsRefusals?: boolean;
  /** What to run, for an edge that can tell what no class or name does, such as one listener of an event. */
  readonly operation?: Operation;
  /** Runs the chain, with steps of the edge's own around it. */
  around?(chain: Next, message: unknown, context: Context): unknown;
  /** Gets the context in which `bus.check` passed: its principal may be one that a decorator supplied. */
  accepted?(context: Context): void;
  /** Answers `context.deferRetry` for the outermost call, and for those nested in it. */
  deferRetry?(error: unknown, failed: Call): boolean;
}
