// Verification, dispatch, nesting and events. It knows no concrete decorator, service or queue.
import './services/replaced-classes';

export type { Instruments } from './assemble';
export type { Bus, BusOptions } from './bus';
export { buildBus, createBus } from './create-bus';
export { decorate, type DecorateOptions, type DecoratedHandler, type Provided } from './decorate';
export { Dispatcher } from './dispatcher';
export { operationOf } from './handler-list';
export { Handles, type HandlerClass } from './handles';
export {
  ServiceEntry,
  service,
  type MethodSettings,
  type ServiceClass,
  type ServiceSettings,
} from './services/service';
