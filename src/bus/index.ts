import './services/replaced-classes';

export type { Bus, BusOptions } from './bus';
export { createBus } from './create-bus';
export { decorate, type DecorateOptions, type DecoratedHandler, type Provided } from './decorate';
export { Handles, type HandlerClass } from './handles';
export { service } from './services/service';
export type { MethodSettings, ServiceClass, ServiceEntry, ServiceSettings } from './services/service';
