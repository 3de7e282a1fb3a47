import { PipelineError, withoutStack } from '../../errors';

/** A refusal of the HTTP request itself, before there is a message. */
export class RequestError extends PipelineError {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function commandBySafeMethod(method: string): RequestError {
  return refusal(405, 'method_not_allowed', `This changes something, so ${method} cannot ask for it.`);
}

export function methodNotAllowed(method: string): RequestError {
  return refusal(405, 'method_not_allowed', `This path has no route for ${method}.`);
}

export function bodyTooLarge(): RequestError {
  return refusal(413, 'body_too_large', 'The body is too large.');
}

export function unsupportedMediaType(): RequestError {
  return refusal(415, 'unsupported_media_type', 'The body cannot be read. Send application/json in UTF-8.');
}

function refusal(status: number, code: string, message: string): RequestError {
  return withoutStack(() => new RequestError(status, code, message));
}
