import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Bus } from '../../bus';
import { Endpoints, METHODS, headersToSet, parsedBody, serve } from '../../http';
import type { Answer, Framework, RouteOptions, RoutesOptions } from '../../http';
import type { CommandOrQuery } from '../../messages';
import type { Class } from '../../reflection';
import { checkPeerVersion, versionIn } from '../load-peer';

/** What `fastifyRoutes` gives. */
export interface FastifyRoutes {
  /** The route handler for a message. It throws `ConfigurationError` if the bus cannot handle that message. */
  (
    Message: Class<CommandOrQuery>,
    options?: RouteOptions,
  ): (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;
  /** For `app.setErrorHandler` and the option `frameworkErrors`: Fastify's own errors, as problem details too. */
  readonly errors: (error: unknown, request: FastifyRequest, reply: FastifyReply) => void;
}

const FASTIFY: Framework<FastifyRequest> = {
  name: 'fastifyRoutes',
  methodsAt: ({ server, routeOptions: { url } }) =>
    url === undefined ? undefined : METHODS.filter((method) => server.hasRoute({ method, url })),
  read: ({ request, method, headers, params }) => ({
    params,
    query: request.query,
    body: parsedBody(method, headers, request.body),
  }),
};

/** Puts the messages of a bus on Fastify routes. A result goes through the route's response schema, if it has one. */
export function fastifyRoutes(bus: Bus, options: RoutesOptions<FastifyRequest> = {}): FastifyRoutes {
  checkPeerVersion(
    'cqs-pipeline/fastify',
    'fastify',
    versionIn(() => require('fastify/package.json')),
  );
  const endpoints = new Endpoints(FASTIFY, bus, options);

  function route(Message: Class<CommandOrQuery>, routeOptions?: RouteOptions): ReturnType<FastifyRoutes> {
    const endpoint = endpoints.of(Message, routeOptions);
    return (request, reply) => serve(endpoint, request, reply.raw, (answer) => payloadOf(reply, answer));
  }

  const errors: FastifyRoutes['errors'] = (error, request, reply) => {
    reply.send(payloadOf(reply, endpoints.answerThrown(error, request)));
  };

  return Object.assign(route, { errors });
}

function payloadOf(reply: FastifyReply, answer: Answer): unknown {
  const { status, body } = answer;
  reply.code(status);
  // Fastify takes a string for finished JSON, and a response schema must not reshape problem details.
  if (typeof body !== 'string' && status < 400) return body;
  reply.headers(headersToSet(answer, (name) => reply.getHeader(name)));
  return JSON.stringify(body);
}
