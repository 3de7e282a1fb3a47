import type { ErrorRequestHandler, Request, RequestHandler, Response } from 'express';
import type { Bus } from '../../bus';
import {
  answerFailure,
  correlationIdOf,
  endpointsOf,
  fromFramework,
  serve,
  type Answer,
  type RouteOptions,
  type RoutesOptions,
} from '../../http';
import type { CommandOrQuery } from '../../messages';
import type { Class } from '../../reflection';

/** What `expressRoutes` gives. */
export interface ExpressRoutes {
  /** The route handler for a message. It throws `ConfigurationError` if the bus cannot handle that message. */
  (Message: Class<CommandOrQuery>, options?: RouteOptions): RequestHandler;
  /** For `app.use`, after the routes: the errors of body parsers and other middleware, as problem details too. */
  readonly errors: ErrorRequestHandler;
}

/** Puts the messages of a bus on Express routes. Bodies come from the app's own parsers, such as `express.json()`. */
export function expressRoutes(bus: Bus, options: RoutesOptions<Request> = {}): ExpressRoutes {
  const endpointOf = endpointsOf('expressRoutes', bus, options);

  function route(Message: Class<CommandOrQuery>, routeOptions?: RouteOptions): RequestHandler {
    const endpoint = endpointOf(Message, routeOptions);
    return (request, response) => serve(endpoint, request, response, (answer) => write(response, answer));
  }

  const errors: ErrorRequestHandler = (error, request, response, next) => {
    if (response.headersSent) next(error);
    else write(response, answerFailure(fromFramework(error), request, correlationIdOf(request.headers), options));
  };

  return Object.assign(route, { errors });
}

function write(response: Response, { status, headers, body }: Answer): void {
  // Middleware, such as a time limit, may have answered meanwhile.
  if (response.headersSent) return;
  response.status(status).set(headers);
  if (body === undefined) response.end();
  else response.json(body);
}
