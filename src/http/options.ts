import type { PipelineError } from '../errors';
import { aFunction, type OptionCheck } from '../options';
import type { Principal } from '../pipeline';

/** What all routes of one bus share. `Request` is the framework's own. */
export interface RoutesOptions<Request> {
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
   * Hears of each error that is answered with a status from 500. It is not awaited.
   * Default: a process warning, unless the `onError` of `exceptionHandling()` has heard of that error.
   */
  readonly onError?: (error: PipelineError, source: { request: Request; correlationId: string }) => unknown;
}

/** Options of one route. */
export interface RouteOptions {
  /** The status of a success, such as 201. Default: 200, or 204 if the result is `undefined`. */
  readonly status?: number;
}

export const ROUTES_CHECKS: Record<keyof RoutesOptions<never>, OptionCheck> = {
  authenticate: aFunction,
  challenge: ['one line of ASCII, such as Bearer', (value) => typeof value === 'string' && /^[!-~][ -~]*$/.test(value)],
  onError: aFunction,
};

export const ROUTE_CHECKS: Record<keyof RouteOptions, OptionCheck> = {
  status: ['a status from 200 to 299', (value) => typeof value === 'number' && /^2\d\d$/.test(String(value))],
};
