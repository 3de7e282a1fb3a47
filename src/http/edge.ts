import { LazySignal, isThenable } from '../async';
import type { Bus } from '../bus';
import { ConfigurationError } from '../errors';
import { kindOf, type CommandOrQuery } from '../messages';
import { optionProblems, type OptionCheck } from '../options';
import { isAbortBy, type Operation } from '../pipeline';
import type { Class } from '../reflection';
import { CLIENT_GONE, success, type Answer } from './answers';
import { answerFailure } from './failures';
import { correlationIdOf, idempotencyKeyOf, localeOf, type RequestHeaders } from './headers';
import { merge, type Sources } from './merge';
import { ROUTES_CHECKS, ROUTE_CHECKS, type RouteOptions, type RoutesOptions } from './options';
import { commandBySafeMethod } from './request-errors';

/** A request, as a framework hands it over. */
export interface Incoming<Request> {
  readonly request: Request;
  readonly method: string;
  readonly headers: RequestHeaders;
  readonly signal: AbortSignal | LazySignal;
  read(): Sources | Promise<Sources>;
}

/** Answers one request. It never rejects. */
export type Endpoint<Request> = (incoming: Incoming<Request>) => Promise<Answer>;

/** Links, crawlers and preflights use these without anyone's consent. */
const SAFE_METHODS: ReadonlySet<string> = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'QUERY']);

/** Checks the options, and gives what makes the endpoint of a message. `owner` names the adapter in problems. */
export function endpointsOf<Request>(
  owner: string,
  bus: Bus,
  options: RoutesOptions<Request>,
  moreChecks?: Record<string, OptionCheck>,
): (Message: Class<CommandOrQuery>, routeOptions?: RouteOptions) => Endpoint<Request> {
  const problems = optionProblems(owner, options, { ...ROUTES_CHECKS, ...moreChecks });
  if (!Array.isArray(bus?.operations)) problems.unshift(`${owner} has no bus. Give it what createBus returns, first.`);
  if (problems.length > 0) throw new ConfigurationError(problems);
  const { authenticate } = options;

  return (Message, routeOptions = {}) => {
    const isCommand = operationOf(bus, Message, routeOptions).kind === 'command';
    const { status } = routeOptions;

    return async function endpoint(incoming) {
      const { request, method, headers, signal } = incoming;
      const correlationId = correlationIdOf(headers);
      try {
        if (isCommand && SAFE_METHODS.has(method)) throw commandBySafeMethod(method);
        const caller = authenticate?.(request);
        const principal = (isThenable(caller) ? await caller : caller) || undefined;
        const sources = incoming.read();
        const { input, coerce } = merge(sources instanceof Promise ? await sources : sources);
        const result = await bus.send(Message, input as never, {
          principal,
          signal: signal instanceof LazySignal ? undefined : signal,
          edge: signal instanceof LazySignal ? { signal } : undefined,
          correlationId,
          coerce,
          locale: localeOf(headers),
          idempotencyKey: idempotencyKeyOf(headers),
        });
        return success(result, status);
      } catch (error) {
        // Another failure is a fault still, though the client has left.
        return isAbortBy(error, signal) ? CLIENT_GONE : answerFailure(error, request, correlationId, options);
      }
    };
  };
}

function operationOf(bus: Bus, Message: Class, routeOptions: RouteOptions): Operation {
  const kind = kindOf(Message);
  if (kind !== 'command' && kind !== 'query') {
    const given = typeof Message === 'function' ? Message.name : typeof Message;
    throw new ConfigurationError(`route(${given}) was given no command or query. Give it the class of one.`);
  }
  const operation = bus.operations.find(({ messageClass }) => messageClass === Message);
  const problems = optionProblems(`route(${Message.name})`, routeOptions, ROUTE_CHECKS);
  if (!operation) problems.unshift(`route(${Message.name}) has no handler. List one in createBus({ handlers }).`);
  if (!operation || problems.length > 0) throw new ConfigurationError(problems);
  return operation;
}
