import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { LazySignal } from '../async';
import type { Answer } from './response/answer';
import type { Endpoint, Incoming } from './endpoint';

/** What the requests of Express and Fastify have in common. */
export interface ParsedRequest extends Pick<IncomingMessage, 'headers'> {
  readonly method: string;
  readonly params: unknown;
}

/** Aborts if the response closes before it is answered. The request's own 'close' says only that its body was read. */
export function hangUpOf(response: ServerResponse, isAnswered = (): boolean => response.writableEnded): LazySignal {
  const signal = new LazySignal();
  if (response.req.socket.destroyed) signal.abort();
  else response.on('close', () => isAnswered() || signal.abort());
  return signal;
}

/** Runs an endpoint, with a signal that also aborts if something else, such as a time limit, answers first. */
export function serve<Request extends ParsedRequest, Written>(
  endpoint: Endpoint<Request>,
  request: Request,
  response: ServerResponse,
  write: (answer: Answer) => Written,
): Promise<Written> {
  let isAnswered = false;
  let isStreamed = false;
  const { method, headers, params } = request;
  const incoming: Incoming<Request> = {
    request,
    method,
    headers,
    params,
    signal: hangUpOf(response, () => isAnswered || (isStreamed && response.writableEnded)),
  };
  return endpoint(incoming, (answer) => {
    isStreamed = answer.bytes instanceof Readable;
    isAnswered = !isStreamed;
    return write(answer);
  });
}

/** Whether no parser has touched the body. `request.body` cannot tell: Express 4 puts `{}` there in any case. */
export function isUnread({ readableDidRead, readableEnded }: IncomingMessage): boolean {
  return readableDidRead === false && !readableEnded;
}
