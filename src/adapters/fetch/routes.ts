import type { Bus } from '../../bus';
import { endpointsOf, type RouteOptions, type RoutesOptions } from '../../http';
import type { CommandOrQuery } from '../../messages';
import { aCount } from '../../options';
import type { Class } from '../../reflection';
import { readBody, valuesOf } from './read-request';

/** Options of `fetchRoutes`. */
export interface FetchRoutesOptions extends RoutesOptions<Request> {
  /** A body of more bytes is a 413. Default: 1 MiB. */
  readonly bodyLimit?: number;
}

/**
 * Gives the handler for a message, or throws `ConfigurationError` if the bus cannot handle that message.
 * The path's values go under `params`, so that nothing else which a runtime passes to handlers becomes input.
 */
export type FetchRoutes = (
  Message: Class<CommandOrQuery>,
  options?: RouteOptions,
) => (request: Request, match?: { readonly params?: object | PromiseLike<object> }) => Promise<Response>;

/** Puts the messages of a bus behind functions from a web-standard `Request` to a `Response`, for any router. */
export function fetchRoutes(bus: Bus, options: FetchRoutesOptions = {}): FetchRoutes {
  const endpointOf = endpointsOf('fetchRoutes', bus, options, { bodyLimit: aCount });
  const { bodyLimit = 2 ** 20 } = options;

  return function route(Message, routeOptions) {
    const endpoint = endpointOf(Message, routeOptions);
    return async (request, match) => {
      const { status, headers, body } = await endpoint({
        request,
        method: request.method,
        headers: Object.fromEntries(request.headers),
        signal: request.signal,
        read: async () => ({
          params: await match?.params,
          query: valuesOf(new URL(request.url).searchParams),
          body: await readBody(request, bodyLimit),
        }),
      });
      // A server may add to the headers that it is given, and those of an answer are shared.
      return new Response(JSON.stringify(body), { status, headers: { ...headers } });
    };
  };
}
