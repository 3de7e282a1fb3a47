export type { Bus, BusCheckOptions, BusOptions } from './bus';
export { createBus } from './create-bus';
export { decorate, type DecorateOptions, type DecoratedHandler, type Provided } from './decorate';
export { Handles, type HandlerClass } from './handles';
