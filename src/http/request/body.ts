import { ConfigurationError, InvalidInputError } from '../../errors';
import { isRecord } from '../../input';
import type { RequestHeaders } from './headers';
import { unsupportedMediaType } from './request-errors';

/** A request's body, as the framework has parsed it. The values of a form are text, and those of JSON are not. */
export interface Body {
  readonly format: 'json' | 'form';
  readonly value: unknown;
}

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const FORM_TYPE = /^(application\/x-www-form-urlencoded|multipart\/form-data)\s*(;|$)/i;
const OTHER_CHARSET = /;\s*charset=(?!"?(utf-?8|us-ascii)"?\s*(;|$))/i;

/** Any other type is refused: a body that is left unread would pass for empty input, and another charset is misread. */
export function formatOf(contentType: string): Body['format'] {
  if (contentType === 'application/json') return 'json';
  if (OTHER_CHARSET.test(contentType)) throw unsupportedMediaType();
  if (JSON_TYPE.test(contentType)) return 'json';
  if (FORM_TYPE.test(contentType)) return 'form';
  throw unsupportedMediaType();
}

export function malformedBody(format: Body['format'], cause: unknown): InvalidInputError {
  return new InvalidInputError(`The body is not ${format === 'json' ? 'valid JSON' : 'a valid form'}.`, { cause });
}

/** The body of a request to a Node server, given what the app's parsers made of it: `undefined` if none has read it. */
export function parsedBody(method: string, headers: RequestHeaders, value: unknown): Body | undefined {
  const length = headers['content-length'];
  const isEmpty = length === undefined ? value === undefined && !headers['transfer-encoding'] : length === '0';
  if (isEmpty || method === 'GET' || method === 'HEAD') return undefined;

  const contentType = String(headers['content-type']);
  const format = formatOf(contentType);
  if (value === undefined && /^application\/json\s*(;|$)/i.test(contentType)) {
    throw new ConfigurationError('No parser has read the JSON body. Put app.use(express.json()) before the routes.');
  }
  if (format === 'json' ? value === undefined : !isRecord(value)) throw unsupportedMediaType();
  return { format, value };
}
