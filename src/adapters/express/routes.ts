import type { ErrorRequestHandler, Request, RequestHandler, Response } from 'express';
import type { Bus } from '../../bus';
import { Endpoints, headersToSet, isUnread, parsedBody, serve } from '../../http';
import type { Answer, Framework, RouteOptions, RoutesOptions } from '../../http';
import type { CommandOrQuery } from '../../messages';
import type { Class } from '../../reflection';
import { checkPeerVersion, versionIn } from '../load-peer';
import { methodsAt } from './routed-methods';

/** What `expressRoutes` gives. */
export interface ExpressRoutes {
  /** The route handler for a message. It throws `ConfigurationError` if the bus cannot handle that message. */
  (Message: Class<CommandOrQuery>, options?: RouteOptions): RequestHandler;
  /** For `app.use`, after the routes: the errors of body parsers and other middleware, as problem details too. */
  readonly errors: ErrorRequestHandler;
}

const EXPRESS: Framework<Request> = {
  name: 'expressRoutes',
  methodsAt,
  read: ({ request, method, headers, params }) => ({
    params,
    query: request.query,
    body: parsedBody(method, headers, isUnread(request) ? undefined : request.body),
  }),
};

/** Puts the messages of a bus on Express routes. Bodies come from the app's own parsers, such as `express.json()`. */
export function expressRoutes(bus: Bus, options: RoutesOptions<Request> = {}): ExpressRoutes {
  checkPeerVersion(
    'cqs-pipeline/express',
    'express',
    versionIn(() => require('express/package.json')),
  );
  const endpoints = new Endpoints(EXPRESS, bus, options);

  function route(Message: Class<CommandOrQuery>, routeOptions?: RouteOptions): RequestHandler {
    const endpoint = endpoints.of(Message, routeOptions);
    // Express 4 leaves a rejection unhandled, which ends the process.
    return (request, response, next) =>
      serve(endpoint, request, response, (answer) => write(response, answer)).catch(next);
  }

  const errors: ErrorRequestHandler = (error, request, response, next) => {
    if (response.headersSent) next(error);
    else write(response, endpoints.answerThrown(error, request));
  };

  return Object.assign(route, { errors });
}

function write(response: Response, answer: Answer): void {
  // Middleware, such as a time limit, may have answered meanwhile.
  if (response.headersSent) return;
  response.status(answer.status);
  for (const [name, value] of Object.entries(headersToSet(answer, (name) => response.getHeader(name)))) {
    if (name === 'set-cookie') response.append(name, value);
    else response.setHeader(name, value);
  }
  if (answer.body === undefined) response.end();
  else response.json(answer.body);
}
