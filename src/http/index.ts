// Request → input, and result → answer. It knows no framework.
export type { Answer } from './answers';
export { formatOf, malformedBody, type Body } from './body';
export { endpointsOf } from './edge';
export { answerFailure } from './failures';
export { fromFramework } from './framework-errors';
export { correlationIdOf } from './headers';
export { serve } from './node-request';
export type { RouteOptions, RoutesOptions } from './options';
export { bodyTooLarge, unsupportedMediaType } from './request-errors';
