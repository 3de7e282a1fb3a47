// Request → input, and result → answer. It knows no framework.
// tsyringe needs it loaded, and an app may import an adapter before all else.
import 'reflect-metadata';

export type { Endpoint, Expected, Framework, Incoming } from './endpoint';
export { Endpoints } from './endpoints';
export { METHODS } from './methods';
export { hangUpOf, isUnread, serve } from './node-request';
export { openApiOf, type OpenApiDocument, type OpenApiOptions } from './openapi/document';
export { ROUTES_CHECKS, type RequestParts, type RouteOptions, type RoutesOptions } from './options';
export { formatOf, malformedBody, parsedBody, type Body } from './request/body';
export { correlationIdOf, idempotencyKeyOf, localeOf } from './request/headers';
export { RequestError, bodyTooLarge, unsupportedMediaType } from './request/request-errors';
export { valuesOf } from './request/text-values';
export { CLIENT_GONE, JSON_HEADERS, headersToSet, type Answer } from './response/answer';
export type { Cookie } from './response/cookies';
export { answerFailure } from './response/failures';
export { fromFramework } from './response/framework-errors';
export type { Reply } from './response/reply';
export { PathPattern, methodsMatching, segmentsOf } from './table/path-pattern';
export type { RouteTable } from './table/route-table';
