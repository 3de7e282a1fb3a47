import { Readable, pipeline } from 'node:stream';
import type { ErrorRequestHandler, IRouter, Request, RequestHandler, Response } from 'express';
import type { Bus } from '../../bus';
import { Endpoints, headersToSet, isUnread, methodsMatching, parsedBody, segmentsOf, serve } from '../../http';
import type { Answer, Endpoint, Framework, RouteOptions, RouteTable, RoutesOptions } from '../../http';
import type { Data } from '../../input';
import type { CommandOrQuery, ResultOf } from '../../messages';
import type { Class } from '../../reflection';
import { checkPeerVersion, versionIn } from '../load-peer';
import { methodsAt, methodsRoutedAt } from './routed-methods';
import { uploadsOf, withUploads } from './uploads';

/** What `expressRoutes` gives. */
export interface ExpressRoutes {
  /** The route handler for a message. It throws `ConfigurationError` if the bus cannot handle that message. */
  <M extends CommandOrQuery>(Message: Class<M>, options?: RouteOptions<ResultOf<M>, Request>): RequestHandler;
  /** Puts a table of routes on an app or a router. Other methods on its paths get a 405. */
  readonly mount: (app: IRouter, routes: RouteTable<Request>) => void;
  /** For `app.use`, after the routes: the errors of body parsers and other middleware, as problem details too. */
  readonly errors: ErrorRequestHandler;
}

const EXPRESS: Framework<Request> = {
  name: 'expressRoutes',
  methodsAt,
  read({ request, method, headers, params }, expected) {
    const body = parsedBody(method, headers, isUnread(request) ? undefined : request.body);
    const sources = { params, query: request.query, body, url: request.url };
    if (body?.format !== 'form') return sources;
    const uploads = uploadsOf(request, body.value as Data, expected);
    if (uploads.length === 0) return sources;
    return withUploads(body.value as Data, uploads).then((value) => ({ ...sources, body: { ...body, value } }));
  },
};

/** Puts the messages of a bus on Express routes. Bodies come from the app's own parsers, such as `express.json()`. */
export function expressRoutes(bus: Bus, options: RoutesOptions<Request> = {}): ExpressRoutes {
  checkPeerVersion(
    'cqs-pipeline/express',
    'express',
    versionIn(() => require('express/package.json')),
  );
  const endpoints = new Endpoints(EXPRESS, bus, options);

  function route(Message: Class<CommandOrQuery>, routeOptions?: RouteOptions<never, Request>): RequestHandler {
    return handlerOf(endpoints.of(Message, routeOptions));
  }

  const mount: ExpressRoutes['mount'] = (app, routes) => {
    const rows = endpoints.ofTable(routes);
    for (const { method, path, endpoint } of rows) {
      app[method.toLowerCase() as Lowercase<typeof method>](path.text, handlerOf(endpoint));
    }
    app.use(function otherMethods(request, response, next) {
      const { method, headers, path } = request;
      const inTable = methodsMatching(rows, segmentsOf(path));
      if (inTable.length === 0 || method === 'OPTIONS') return next();
      const allowed = [...new Set([...methodsRoutedAt(request), ...inTable])];
      if (allowed.includes(method)) next();
      else write(response, endpoints.answerOtherMethod(request, method, headers, allowed));
    });
  };

  const errors: ErrorRequestHandler = (error, request, response, next) => {
    if (response.headersSent) next(error);
    else write(response, endpoints.answerThrown(error, request));
  };

  return Object.assign(route, { mount, errors });
}

function handlerOf(endpoint: Endpoint<Request>): RequestHandler {
  // Express 4 leaves a rejection unhandled, which ends the process.
  return (request, response, next) =>
    serve(endpoint, request, response, (answer) => write(response, answer)).catch(next);
}

function write(response: Response, answer: Answer): void {
  const { status, body, bytes } = answer;
  // Middleware, such as a time limit, may have answered meanwhile.
  if (response.headersSent) return void (bytes instanceof Readable && bytes.destroy());
  response.status(status);
  for (const [name, value] of Object.entries(headersToSet(answer, (name) => response.getHeader(name)))) {
    if (name === 'set-cookie' || name === 'vary') response.append(name, value);
    else response.setHeader(name, value);
  }
  // The endpoint reports a stream that fails.
  if (bytes instanceof Readable) pipeline(bytes, response, () => {});
  else if (body === undefined) response.end(bytes);
  else response.json(body);
}
