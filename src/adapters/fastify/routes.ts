import type { FastifyReply, FastifyRequest } from 'fastify';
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

/** Puts the messages of a bus on Fastify routes. A result goes through the route's response schema, if it has one. */
export function fastifyRoutes(bus: Bus, options: RoutesOptions<FastifyRequest> = {}): FastifyRoutes {
  const endpointOf = endpointsOf('fastifyRoutes', bus, options);

  function route(Message: Class<CommandOrQuery>, routeOptions?: RouteOptions): ReturnType<FastifyRoutes> {
    const endpoint = endpointOf(Message, routeOptions);
    return (request, reply) => serve(endpoint, request, reply.raw, (answer) => payloadOf(reply, answer));
  }

  const errors: FastifyRoutes['errors'] = (error, request, reply) => {
    const answer = answerFailure(fromFramework(error), request, correlationIdOf(request.headers), options);
    reply.send(payloadOf(reply, answer));
  };

  return Object.assign(route, { errors });
}

function payloadOf(reply: FastifyReply, { status, headers, body }: Answer): unknown {
  reply.code(status);
  // Fastify takes a string for finished JSON, and a response schema must not reshape problem details.
  if (typeof body !== 'string' && status < 400) return body;
  reply.headers(headers);
  return JSON.stringify(body);
}
