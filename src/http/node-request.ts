import type { IncomingMessage, ServerResponse } from 'node:http';
import { LazySignal } from '../async';
import type { Answer } from './answers';
import { parsedBody } from './body';
import type { Endpoint } from './edge';

/** What the requests of Express and Fastify have in common. */
export interface ParsedRequest extends Pick<IncomingMessage, 'headers' | 'socket'> {
  readonly method: string;
  readonly params: unknown;
  readonly query: unknown;
  readonly body: unknown;
}

/** Runs an endpoint, with a signal that aborts if the response closes before there is an answer to write. */
export function serve<Request extends ParsedRequest, Written>(
  endpoint: Endpoint<Request>,
  request: Request,
  response: ServerResponse,
  write: (answer: Answer) => Written,
): Promise<Written> {
  const { method, headers } = request;
  const signal = new LazySignal();
  let isAnswered = false;
  // The request's own 'close' says only that its body has been read.
  if (request.socket.destroyed) signal.abort();
  else response.on('close', () => isAnswered || signal.abort());

  return endpoint({
    request,
    method,
    headers,
    signal,
    read: () => ({ params: request.params, query: request.query, body: parsedBody(method, headers, request.body) }),
  }).then((answer) => {
    isAnswered = true;
    return write(answer);
  });
}
