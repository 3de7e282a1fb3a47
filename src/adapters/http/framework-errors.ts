import { PipelineError } from '../../errors';
import { malformedBody } from './body';
import { RequestError, bodyTooLarge, unsupportedMediaType } from './request-errors';

/** What http-errors, which Express's middleware uses, and Fastify put on an error. */
type HttpError = Partial<Record<'status' | 'statusCode' | 'expose' | 'type' | 'code' | 'message', unknown>>;

const MALFORMED_JSON = new Set<unknown>(['FST_ERR_CTP_INVALID_JSON_BODY', 'FST_ERR_CTP_EMPTY_JSON_BODY']);

/**
 * Types a refusal by the framework or its middleware, and gives any other error back.
 * It is not for what a handler throws, where a `status` may be that of a service which the handler has called.
 */
export function fromFramework(error: unknown): unknown {
  const { status: given, statusCode: status = given, expose, type, code, message } = (error ?? {}) as HttpError;
  if (error instanceof PipelineError || typeof status !== 'number' || !/^4\d\d$/.test(String(status))) return error;
  if (type === 'entity.parse.failed' || MALFORMED_JSON.has(code)) return malformedBody('json', error);
  if (status === 413) return bodyTooLarge();
  if (status === 415) return unsupportedMediaType();
  const isForClient = expose === true || String(code).startsWith('FST_');
  return new RequestError(status, 'request_refused', isForClient ? String(message) : 'The request was refused.');
}
