import { Blob } from 'node:buffer';
import { LazySignal, isThenable } from '../async';
import type { Bus } from '../bus';
import { ConfigurationError } from '../errors';
import { isTextList } from '../input';
import type { CommandOrQuery } from '../messages';
import type { OptionCheck } from '../options';
import { inputOptionsOf, isAbortBy, type Operation, type Principal } from '../pipeline';
import type { Class } from '../reflection';
import { METHODS, SAFE_METHODS, allowing } from './methods';
import type { RouteOptions, RoutesOptions } from './options';
import { correlationIdOf, idempotencyKeyOf, localeOf, type RequestHeaders } from './request/headers';
import { InputReader, type Sources } from './request/input-reader';
import { commandBySafeMethod } from './request/request-errors';
import { CLIENT_GONE, type Answer } from './response/answer';
import { answerFailure } from './response/failures';
import { shaped, success, type Occasion } from './response/success';

/** A request, as a framework hands it over. */
export interface Incoming<Request> {
  readonly request: Request;
  readonly method: string;
  readonly headers: RequestHeaders;
  readonly params: unknown;
  readonly signal: AbortSignal | LazySignal;
}

/** Answers one request. It rejects only if `write` throws. */
export type Endpoint<Request> = <Written>(
  incoming: Incoming<Request>,
  write: (answer: Answer) => Written,
) => Promise<Written>;

/** What a framework may ask of the message while it reads a form. */
export type Expected = Pick<InputReader<never>, 'takesFiles' | 'declares'>;

/** All that differs from one framework to the next, on the way in. */
export interface Framework<Request> {
  /** Names the adapter in problems. */
  readonly name: string;
  /** For the options that only this adapter has. */
  readonly checks?: Record<string, OptionCheck>;
  /** It is called once the caller is known. */
  read(incoming: Incoming<Request>, expected: Expected): Sources | Promise<Sources>;
  /** The methods that have a route at the request's path, if the framework can tell. */
  methodsAt?(request: Request): readonly string[] | undefined;
}

/** Takes a request through the bus to its answer. The options have been checked. */
export function endpointOf<Request>(
  framework: Framework<Request>,
  bus: Bus,
  operation: Operation,
  shared: RoutesOptions<Request>,
  own: RouteOptions<never, Request>,
): Endpoint<Request> {
  const Message = operation.messageClass as Class<CommandOrQuery>;
  const isCommand = operation.kind === 'command';
  const { authenticate } = shared;
  const { status, respond, groups, timeZone = shared.timeZone, unknownQuery = shared.unknownQuery } = own;
  const reader = new InputReader(Message, inputOptionsOf(operation), { input: own.input, unknownQuery });
  const isUnsafe = (method: string): boolean => isCommand && SAFE_METHODS.has(method);

  function failure(error: unknown, { request, method, signal }: Incoming<Request>, correlationId: string): Answer {
    // Another failure is a fault still, though the client has left.
    if (isAbortBy(error, signal)) return CLIENT_GONE;
    const answer = answerFailure(error, request, correlationId, shared);
    if (answer.status !== 405) return answer;
    const others = (framework.methodsAt?.(request) ?? METHODS).filter((one) => one !== method);
    return allowing(answer, isUnsafe(method) ? others.filter((one) => !isUnsafe(one)) : others);
  }

  function occasionOf(incoming: Incoming<Request>, correlationId: string, chosen: Occasion['groups']): Occasion {
    const { method, signal } = incoming;
    return {
      status,
      groups: chosen,
      method,
      signal: () => (signal instanceof LazySignal ? signal.signal : signal),
      onBreak: (error) => void (isAbortBy(error, signal) || failure(broken(error), incoming, correlationId)),
    };
  }

  return async function endpoint(incoming, write) {
    const { request, method, headers, signal } = incoming;
    const correlationId = correlationIdOf(headers);
    let answer: Answer;
    try {
      if (isUnsafe(method)) throw commandBySafeMethod(method);
      const caller = authenticate?.(request);
      const principal = (isThenable(caller) ? await caller : caller) || undefined;
      const sources = framework.read(incoming, reader);
      const merged = reader.read(sources instanceof Promise ? await sources : sources, request, headers);
      const { input, coerce } = merged instanceof Promise ? await merged : merged;
      const chosen = typeof groups === 'function' ? groupsFor(principal, groups) : groups;
      const result = await bus.send(Message, input as never, {
        principal,
        signal: signal instanceof LazySignal ? undefined : signal,
        edge: { signal: signal instanceof LazySignal ? signal : undefined, returnsRefusals: true },
        correlationId,
        coerce,
        timeZone: typeof timeZone === 'function' ? timeZone(request, principal) : timeZone,
        locale: localeOf(headers),
        idempotencyKey: idempotencyKeyOf(headers),
      });
      answer =
        respond || result instanceof Blob
          ? await shaped(result, () => respond?.(result as never, request), occasionOf(incoming, correlationId, chosen))
          : success(result, status, chosen);
    } catch (error) {
      answer = failure(error, incoming, correlationId);
    }
    return write(answer);
  };
}

/** `includes` on a string would choose every group that is a part of it. */
function groupsFor(
  principal: Principal | undefined,
  choose: (principal: Principal | undefined) => unknown,
): string[] | undefined {
  const groups = choose(principal);
  if (groups === undefined || isTextList(groups)) return groups;
  throw new ConfigurationError('The "groups" of a route must give an array of names, and cannot be async.');
}

/** Even a refusal is a fault by now, as the client cannot be told of it. */
function broken(cause: unknown): Error {
  return new Error('The stream of an answer broke off.', { cause });
}
