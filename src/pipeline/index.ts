// Messages, marks, the context, the decorator contract, order and composition. It knows no concrete decorator.
export { systemClock, type Clock } from './clock';
export { compose, type Link } from './compose';
export { Context, ContextKey, type ContextChanges } from './context';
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
export type { ContextProvider, HandlerDecorator, Layer, Next, Stage } from './decorator';
export { Dispatch, type Host } from './dispatch';
export { exclusionsOf } from './exclusions';
export { callerOf, misplaced, namingProblems, storedNameOf } from './identity';
export { isAbort, isAbortBy } from './is-abort';
export { markProblems } from './mark-checks';
export {
  collectMarks,
  defineMark,
  markedMethodsOf,
  nearestValues,
  type Mark,
  type MarkDecorator,
  type PlacedMark,
} from './marks';
export {
  Command,
  DomainEvent,
  Named,
  Query,
  kindOf,
  stableNameOf,
  type CommandOrQuery,
  type Handler,
  type Message,
  type ResultOf,
} from './messages';
export { only } from './only';
export { createOperation, labelOf, type Operation, type Wiring } from './operation';
export { orderLayers, type Slot } from './order';
export { outermostOf } from './outermost';
export { Sender, type Principal, type Redelivery, type SendArguments, type SendOptions } from './sender';
export { Skip } from './skip';
export type { Transaction } from './transaction';
