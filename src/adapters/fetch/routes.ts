import type { Bus } from '../../bus';
import { Endpoints, type RouteOptions, type RoutesOptions } from '../../http';
import { aCount } from '../../options';
import type { CommandOrQuery } from '../../messages';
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
  const endpoints = new Endpoints<Request>(
    {
      name: 'fetchRoutes',
      checks: { bodyLimit: aCount },
      read: async ({ request, params }) => ({
        params: await params,
        query: valuesOf(new URL(request.url).searchParams),
        body: await readBody(request, options.bodyLimit ?? 2 ** 20),
      }),
    },
    bus,
    options,
  );

  return function route(Message, routeOptions) {
    const endpoint = endpoints.of(Message, routeOptions);
    return async (request, match) => {
      const { method, signal } = request;
      const headers = Object.fromEntries(request.headers);
      const answer = await endpoint({ request, method, headers, params: match?.params, signal });
      // A server may add to the headers that it is given, and those of an answer are shared.
      const init = { status: answer.status, headers: { ...answer.headers } as Record<string, string> };
      return new Response(method === 'HEAD' ? null : JSON.stringify(answer.body), init);
    };
  };
}
