// Messages, marks, the context, the decorator contract, order and composition. It knows no concrete decorator.
export { Call, type Entry, type Host } from './call';
export { systemClock, type Clock } from './clock';
export { compose, neverWaiting, type Link } from './compose';
export { Context, ContextKey, type ContextChanges } from './context';
export { STAGES, type ContextProvider, type HandlerDecorator, type Layer, type Next, type Stage } from './decorator';
export {
  Decorates,
  INNER,
  Inner,
  objectFormOf,
  type ClassWiring,
  type DecoratesOptions,
  type DecoratorClass,
} from './decorator-class';
export { readDecorators } from './decorator-list';
export type { Edge } from './edge';
export { exclusionsOf } from './exclusions';
export { failingWithNext, failsWithNext } from './failing-with-next';
export type { Handler } from './handler';
export { callerOf, misplaced, namingProblems, storedNameOf } from './identity';
export { isAbort, isAbortBy } from './is-abort';
export { markProblems } from './mark-checks';
export {
  asGuard,
  collectMarks,
  defineMark,
  isGuard,
  markedMethodsOf,
  nearestValues,
  type Mark,
  type MarkDecorator,
  type PlacedMark,
} from './marks';
export { only } from './only';
export { createOperation, labelOf, type Operation, type Wiring } from './operation';
export { bindsLast, orderLayers, type Slot } from './order';
export { outermostOf } from './outermost';
export type { Publication, Relay } from './relay';
export { Sender, type Principal, type Send, type SendArguments, type SendOptions } from './sender';
export { Skip } from './skip';
export { wouldWait } from './sync-chains';
export { Contracts, inputOptionsOf, targetOf, withTarget, type Target } from './target';
export { addFrame, callTrail, framesOf, trailClock, type CallFrame, type Frame } from './trail';
export type { Transaction } from './transaction';
export { Use } from './use';
export { Refused, refusalFor, refuse } from './refusal';
