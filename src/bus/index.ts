// Verification, dispatch, nesting and events. It knows no concrete decorator, service or queue.
export { assemble, type TestHooks } from './assemble';
export type { Bus } from './bus';
export { Dispatcher } from './dispatcher';
export { bareMarksOn } from './enforcement';
export { explainRoute } from './explain';
export type { BusCore, ContractEnforcement, Extension } from './extension';
export { clashesOf, operationOf, readHandlers } from './handler-list';
export { handlersIn } from './handlers-in';
export { Handles, messagesHandledBy, type HandlerClass } from './handles';
export { handlerStep, type LastStep } from './last-step';
export { unlistedHandlers } from './loaded-handlers';
export type { Route } from './route';
export { classOfTarget, isClassOrName } from './unknown-operation';
