import { PipelineError } from '../../errors';
import type { AnswerHeaders } from './answer';
import { malformedBody } from '../request/body';
import { RequestError, bodyTooLarge, unsupportedMediaType } from '../request/request-errors';
import { checkedHeader } from './checked-header';

/** What http-errors, which Express's middleware uses, and Fastify put on an error. */
type HttpError = Partial<Record<'status' | 'statusCode' | 'expose' | 'type' | 'code' | 'message' | 'headers', unknown>>;

/** These would describe another body than the problem details. */
const OF_THE_BODY = /^(content-(type|length|encoding)|transfer-encoding)$/i;

/** multer and busboy put no status on their errors. */
const OVER_A_LIMIT = /^LIMIT_(\w+_COUNT|FILE_SIZE|FIELD_VALUE)$/;
const BROKEN_FORM = /^(Multipart: Boundary not found|Malformed part header|Unexpected end of (form|multipart data))$/;

/**
 * Types a refusal by the framework or its middleware, and gives any other error back.
 * It is not for what a handler throws, where a `status` may be that of a service which the handler has called.
 */
export function fromFramework(error: unknown): unknown {
  const { status: given, statusCode: status = given, expose, code, message } = (error ?? {}) as HttpError;
  if (error instanceof Error && (error.name === 'MulterError' || BROKEN_FORM.test(error.message))) {
    return OVER_A_LIMIT.test(String(code)) ? bodyTooLarge() : malformedBody('form', error);
  }
  if (error instanceof PipelineError || typeof status !== 'number') return error;
  // Time limits and load shedding answer 503, on which clients and proxies act.
  if (status === 503) return new RequestError(503, 'unavailable', 'The service is unavailable.', { cause: error });
  if (!/^4\d\d$/.test(String(status))) return error;
  if (status === 400 && isAboutJson(error as HttpError)) return malformedBody('json', error);
  if (status === 413) return bodyTooLarge();
  if (status === 415) return unsupportedMediaType();
  const isForClient = expose === true || String(code).startsWith('FST_');
  return new RequestError(status, 'request_refused', isForClient ? String(message) : 'The request was refused.');
}

/** Fastify before 5.5 passes the parser's own error on. */
function isAboutJson(error: HttpError): boolean {
  const { type, code } = error;
  return type === 'entity.parse.failed' || code === 'FST_ERR_CTP_INVALID_JSON_BODY' || error instanceof SyntaxError;
}

/** The `headers` of a refusal by middleware. One that cannot be sent must not cost the client the refusal. */
export function headersOfRefusal(error: unknown): AnswerHeaders {
  const entries = Object.entries((error as HttpError).headers ?? {}).flatMap(([name, value]) => {
    try {
      return OF_THE_BODY.test(name) ? [] : [checkedHeader(name, value)];
    } catch {
      return [];
    }
  });
  return Object.fromEntries(entries);
}
