import { LazySignal, isThenable } from '../async';
import type { Bus } from '../bus';
import { ConfigurationError } from '../errors';
import { kindOf, type CommandOrQuery } from '../messages';
import { optionProblems, type OptionCheck } from '../options';
import { isAbortBy, type Operation } from '../pipeline';
import type { Class } from '../reflection';
import { CLIENT_GONE, type Answer } from './answer';
import { answerFailure } from './failures';
import { fromFramework, headersOfRefusal } from './framework-errors';
import { correlationIdOf, idempotencyKeyOf, localeOf, type RequestHeaders } from './headers';
import { merge, type Sources } from './merge';
import { METHODS, SAFE_METHODS, allowing } from './methods';
import { ROUTES_CHECKS, ROUTE_CHECKS, type RouteOptions, type RoutesOptions } from './options';
import { commandBySafeMethod } from './request-errors';
import { success } from './success';

/** A request, as a framework hands it over. */
export interface Incoming<Request> {
  readonly request: Request;
  readonly method: string;
  readonly headers: RequestHeaders;
  readonly params: unknown;
  readonly signal: AbortSignal | LazySignal;
}

/** Answers one request. It never rejects. */
export type Endpoint<Request> = (incoming: Incoming<Request>) => Promise<Answer>;

/** All that differs from one framework to the next, on the way in. */
export interface Framework<Request> {
  /** Names the adapter in problems. */
  readonly name: string;
  /** For the options that only this adapter has. */
  readonly checks?: Record<string, OptionCheck>;
  /** It is called once the caller is known. */
  read(incoming: Incoming<Request>): Sources | Promise<Sources>;
  /** The methods that have a route at the request's path, if the framework can tell. */
  methodsAt?(request: Request): readonly string[] | undefined;
}

/** Where the requests of one framework meet one bus. */
export class Endpoints<Request> {
  constructor(
    private readonly framework: Framework<Request>,
    private readonly bus: Bus,
    private readonly options: RoutesOptions<Request>,
  ) {
    const { name, checks } = framework;
    const problems = optionProblems(name, options, { ...ROUTES_CHECKS, ...checks });
    if (!Array.isArray(bus?.operations)) problems.unshift(`${name} has no bus. Give it what createBus returns, first.`);
    if (problems.length > 0) throw new ConfigurationError(problems);
  }

  of(Message: Class<CommandOrQuery>, routeOptions: RouteOptions = {}): Endpoint<Request> {
    const { framework, bus, options } = this;
    const isCommand = operationOf(bus, Message, routeOptions).kind === 'command';
    const { authenticate } = options;
    const { status } = routeOptions;

    return async function endpoint(incoming) {
      const { request, method, headers, signal } = incoming;
      const correlationId = correlationIdOf(headers);
      const isUnsafe = isCommand && SAFE_METHODS.has(method);
      try {
        if (isUnsafe) throw commandBySafeMethod(method);
        const caller = authenticate?.(request);
        const principal = (isThenable(caller) ? await caller : caller) || undefined;
        const sources = framework.read(incoming);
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
        if (isAbortBy(error, signal)) return CLIENT_GONE;
        const answer = answerFailure(error, request, correlationId, options);
        if (answer.status !== 405) return answer;
        const others = (framework.methodsAt?.(request) ?? METHODS).filter((one) => one !== method);
        return allowing(answer, isUnsafe ? others.filter((one) => !SAFE_METHODS.has(one)) : others);
      }
    };
  }

  /** Answers what the framework or its middleware has thrown. */
  answerThrown(thrown: unknown, request: Request & Pick<Incoming<Request>, 'method' | 'headers'>): Answer {
    const answer = answerFailure(fromFramework(thrown), request, correlationIdOf(request.headers), this.options);
    // The headers of any other error may be those of a service that the middleware has called.
    if (answer.status === 500) return answer;
    const refusal = { ...answer, headers: { ...answer.headers, ...headersOfRefusal(thrown) } };
    if (answer.status !== 405) return refusal;
    return allowing(refusal, this.framework.methodsAt?.(request)?.filter((one) => one !== request.method) ?? []);
  }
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
