import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Bus } from '../../bus';
import { ConfigurationError } from '../../errors';
import type { Class } from '../../input';
import type { CommandOrQuery } from '../../pipeline';
import { kindOf } from '../../pipeline/messages';
import type { Answer } from '../http/answers';
import { SAFE_METHODS, endpointsOf } from '../http/edge';
import { answerFailure } from '../http/failures';
import { fromFramework } from '../http/framework-errors';
import { correlationIdOf } from '../http/headers';
import { serve } from '../http/node-request';
import type { RouteOptions, RoutesOptions } from '../http/options';

/** What `fastifyRoutes` gives. */
export interface FastifyRoutes {
  /** The route handler for a message. It throws `ConfigurationError` if the bus cannot handle that message. */
  (
    Message: Class<CommandOrQuery>,
    options?: RouteOptions,
  ): (request: FastifyRequest, reply: FastifyReply) => Promise<unknown>;
  /** For `app.setErrorHandler`: the errors of body parsers and hooks, as problem details too. */
  readonly errors: (error: unknown, request: FastifyRequest, reply: FastifyReply) => void;
  /** For `app.addHook('onRoute', …)`: a command on GET then fails at start-up, and not only with each request. */
  readonly verify: (route: { method: string | string[]; url: string; handler: object }) => void;
}

/** Puts the messages of a bus on Fastify routes. A result goes through the route's response schema, if it has one. */
export function fastifyRoutes(bus: Bus, options: RoutesOptions<FastifyRequest> = {}): FastifyRoutes {
  const endpointOf = endpointsOf('fastifyRoutes', bus, options);
  const messages = new WeakMap<object, Class>();

  function route(Message: Class<CommandOrQuery>, routeOptions?: RouteOptions): ReturnType<FastifyRoutes> {
    const endpoint = endpointOf(Message, routeOptions);
    const handler: ReturnType<FastifyRoutes> = (request, reply) =>
      serve(endpoint, request, reply.raw, (answer) => payloadOf(reply, answer));
    messages.set(handler, Message);
    return handler;
  }

  const errors: FastifyRoutes['errors'] = (error, request, reply) => {
    const answer = answerFailure(fromFramework(error), request, correlationIdOf(request.headers), options);
    reply.send(payloadOf(reply, answer));
  };

  const verify: FastifyRoutes['verify'] = ({ method, url, handler }) => {
    const Message = messages.get(handler);
    const safe = [method].flat().find((one) => SAFE_METHODS.has(one));
    if (safe && kindOf(Message) === 'command') {
      throw new ConfigurationError(
        `${safe} ${url} leads to the command ${Message!.name}. Use POST, PUT, PATCH or DELETE.`,
      );
    }
  };

  return Object.assign(route, { errors, verify });
}

function payloadOf(reply: FastifyReply, { status, headers, body }: Answer): unknown {
  reply.code(status);
  // Fastify takes a string for finished JSON, and a response schema must not reshape problem details.
  if (typeof body !== 'string' && status < 400) return body;
  reply.headers(headers);
  return JSON.stringify(body);
}
