import { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Bus } from '../../bus';
import { Endpoints, JSON_HEADERS, METHODS, PathPattern, headersToSet, parsedBody, segmentsOf, serve } from '../../http';
import type { Answer, Endpoint, Framework, RouteOptions, RouteTable, RoutesOptions } from '../../http';
import type { CommandOrQuery, ResultOf } from '../../messages';
import type { Class } from '../../reflection';
import { checkPeerVersion, versionIn } from '../load-peer';
import { multipartOf } from './multipart';

type Instance = FastifyRequest['server'];
type Handler = (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;

/** What `fastifyRoutes` gives. */
export interface FastifyRoutes {
  /** The route handler for a message. It throws `ConfigurationError` if the bus cannot handle that message. */
  <M extends CommandOrQuery>(
    Message: Class<M>,
    options?: RouteOptions<ResultOf<M>, FastifyRequest>,
  ): (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;
  /** Puts a table of routes on an app, or on the instance of a plugin. Other methods on its paths get a 405. */
  readonly mount: (
    app: { readonly prefix: string; route(options: never): unknown },
    routes: RouteTable<FastifyRequest>,
  ) => void;
  /** For `app.setErrorHandler` and the option `frameworkErrors`: Fastify's own errors, as problem details too. */
  readonly errors: (error: unknown, request: FastifyRequest, reply: FastifyReply) => void;
}

const FASTIFY: Framework<FastifyRequest> = {
  name: 'fastifyRoutes',
  methodsAt,
  read({ request, method, headers, params }, expected) {
    const { query, url } = request;
    const form = multipartOf(request, expected);
    if (!form) return { params, query, url, body: parsedBody(method, headers, request.body) };
    return form.then((value) => ({ params, query, url, body: parsedBody(method, headers, value) }));
  },
};

/** Puts the messages of a bus on Fastify routes. A result goes through the route's response schema, if it has one. */
export function fastifyRoutes(bus: Bus, options: RoutesOptions<FastifyRequest> = {}): FastifyRoutes {
  checkPeerVersion(
    'cqs-pipeline/fastify',
    'fastify',
    versionIn(() => require('fastify/package.json')),
  );
  const endpoints = new Endpoints(FASTIFY, bus, options);

  function route(Message: Class<CommandOrQuery>, routeOptions?: RouteOptions<never, FastifyRequest>): Handler {
    return handlerOf(endpoints.of(Message, routeOptions));
  }

  function mount(app: Instance, routes: RouteTable<FastifyRequest>): void {
    const rows = endpoints.ofTable(routes);
    for (const { method, path, endpoint } of rows) app.route({ method, url: path.text, handler: handlerOf(endpoint) });
    const paths = rows.map(({ path }) => new PathPattern(app.prefix.replace(/\/$/, '') + path.text));
    // Routes for the other methods would clash with any that the app adds later.
    rootOf(app).addHook('onRequest', function otherMethods(request, reply, done) {
      if (!request.is404 || request.method === 'OPTIONS') return done();
      const segments = segmentsOf(pathOf(request));
      const allowed = paths.some((path) => path.matches(segments)) ? methodsAt(request) : [];
      if (allowed.length === 0) return done();
      reply.send(payloadOf(reply, endpoints.answerOtherMethod(request, request.method, request.headers, allowed)));
    });
  }

  const errors: FastifyRoutes['errors'] = (error, request, reply) => {
    reply.send(payloadOf(reply, endpoints.answerThrown(error, request)));
  };

  return Object.assign(route, { mount: mount as FastifyRoutes['mount'], errors });
}

function handlerOf(endpoint: Endpoint<FastifyRequest>): Handler {
  return (request, reply) => serve(endpoint, request, reply.raw, (answer) => payloadOf(reply, answer));
}

function pathOf({ url }: FastifyRequest): string {
  return url.split('?', 1)[0]!;
}

function methodsAt(request: FastifyRequest): string[] {
  return METHODS.filter((method) => request.server.findRoute({ method, url: pathOf(request) }));
}

/** Only its hooks see a request that has no route. A plugin's instance inherits from its parent's. */
function rootOf(app: Instance): Instance {
  const parent: Instance = Object.getPrototypeOf(app);
  return 'addHook' in parent ? rootOf(parent) : app;
}

function payloadOf(reply: FastifyReply, answer: Answer): unknown {
  const { status, headers, body, bytes } = answer;
  reply.code(status);
  // Fastify takes a string for finished JSON.
  if (headers === JSON_HEADERS && typeof body !== 'string' && status < 400) return body;
  // A time limit may have answered meanwhile.
  if (reply.sent) return void (bytes instanceof Readable && bytes.destroy());
  const { vary, ...others } = headersToSet(answer, (name) => reply.getHeader(name));
  reply.headers(others);
  if (vary) reply.header('vary', [reply.getHeader('vary') ?? [], vary].flat().join(', '));
  if (bytes) return bytes;
  // A response schema must not reshape problem details.
  const isForSchema = typeof body !== 'string' && status < 400 && /json/.test(String(headers['content-type']));
  return isForSchema ? body : JSON.stringify(body);
}
