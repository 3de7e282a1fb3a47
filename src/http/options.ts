import type { PipelineError } from '../errors';
import { isTextList, isTimeZone } from '../input';
import { aFunction, type OptionCheck } from '../options';
import type { Principal } from '../pipeline';
import type { Reply } from './response/reply';

/** Options that all routes may share, and that one route may have of its own. */
export interface TextOptions<Request> {
  /** With `'ignore'`, a key in the query that the message lacks, such as `utm_source`, is left out. Default: `'reject'`. */
  readonly unknownQuery?: 'reject' | 'ignore';
  /** The zone of local times in a form or a query, such as `Europe/Berlin`. Default: that of `validation()`. */
  readonly timeZone?: string | ((request: Request, principal: Principal | undefined) => string | undefined);
}

/** What all routes of one bus share. `Request` is the framework's own. */
export interface RoutesOptions<Request> extends TextOptions<Request> {
  /**
   * Gives the caller, or nothing for one who is anonymous. It may throw `UnauthenticatedError`.
   * It is the only source of the principal, so without it every caller is anonymous.
   */
  readonly authenticate?: (
    request: Request,
  ) => Principal | null | undefined | PromiseLike<Principal | null | undefined>;
  /** The `WWW-Authenticate` header of a 401. Default: `Bearer`. */
  readonly challenge?: string;
  /**
   * Hears of each error that is answered with a status from 500, and of a stream that breaks off. It is not awaited.
   * Default: a process warning, unless the `onError` of `exceptionHandling()` has heard of that error.
   */
  readonly onError?: (error: PipelineError, source: { request: Request; correlationId: string }) => unknown;
}

/** What a route's `input` is given. None of it has been checked. */
export interface RequestParts<Request> {
  /** The JSON or the form, and `{}` if there is none. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- It is only passed on, to be checked.
  readonly body: any;
  readonly params: Readonly<Record<string, unknown>>;
  readonly query: Readonly<Record<string, unknown>>;
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly request: Request;
}

/** Options of one route. */
export interface RouteOptions<Result = unknown, Request = unknown> extends TextOptions<Request> {
  /** The status of a success, such as 201. Default: 200, or 204 if the result is `undefined`. */
  readonly status?: number;
  /** Gives what takes the body's place in the input. The path and the query are added, and the bus checks it all. */
  readonly input?: (parts: RequestParts<Request>) => unknown;
  /** Shapes the answer to a success: its status, headers and cookies, or a redirect, a file or a stream. */
  readonly respond?: (result: Result, request: Request) => Reply | undefined | PromiseLike<Reply | undefined>;
  /** The groups of `@Expose` and `@Transform` that the response is made for. Default: none. */
  readonly groups?: readonly string[] | ((principal: Principal | undefined) => readonly string[] | undefined);
  /** Members of the route's OpenAPI operation, such as `tags`. They replace those that `openApiOf` makes. */
  readonly openApi?: Readonly<Record<string, unknown>>;
}

export const anObject: OptionCheck = [
  'an object',
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
];

const TEXT_CHECKS: Record<keyof TextOptions<never>, OptionCheck> = {
  unknownQuery: ["'reject' or 'ignore'", (value) => value === 'reject' || value === 'ignore'],
  timeZone: [
    'a zone such as Europe/Berlin, or a function',
    (value) => typeof value === 'function' || isTimeZone(value),
  ],
};

export const ROUTES_CHECKS: Record<keyof RoutesOptions<never>, OptionCheck> = {
  authenticate: aFunction,
  challenge: ['one line of ASCII, such as Bearer', (value) => typeof value === 'string' && /^[!-~][ -~]*$/.test(value)],
  onError: aFunction,
  ...TEXT_CHECKS,
};

export const ROUTE_CHECKS: Record<keyof RouteOptions, OptionCheck> = {
  status: ['a status from 200 to 299', (value) => typeof value === 'number' && /^2\d\d$/.test(String(value))],
  input: aFunction,
  respond: aFunction,
  groups: ['an array of names, or a function', (value) => typeof value === 'function' || isTextList(value)],
  openApi: anObject,
  ...TEXT_CHECKS,
};
