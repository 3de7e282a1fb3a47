// Request → input, and result → answer. It knows no framework.
export { CLIENT_GONE, JSON_TYPE, headersToSet, type Answer } from './answer';
export { formatOf, malformedBody, parsedBody, type Body } from './body';
export { Endpoints, type Endpoint, type Framework, type Incoming } from './endpoints';
export { answerFailure } from './failures';
export { fromFramework } from './framework-errors';
export { correlationIdOf, idempotencyKeyOf, localeOf } from './headers';
export type { Sources } from './merge';
export { METHODS } from './methods';
export { hangUpOf, isUnread, serve } from './node-request';
export { ROUTES_CHECKS, type RouteOptions, type RoutesOptions } from './options';
export { bodyTooLarge, unsupportedMediaType } from './request-errors';
