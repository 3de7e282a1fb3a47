import type { Bus } from '../../bus';
import { Endpoints, valuesOf } from '../../http';
import type { Endpoint, RouteOptions, RouteTable, RoutesOptions } from '../../http';
import type { CommandOrQuery, ResultOf } from '../../messages';
import { aCount } from '../../options';
import type { Class } from '../../reflection';
import { mountOnHono, type HonoApp } from './hono';
import { readBody } from './read-request';
import { responseOf } from './response';

/** Options of `fetchRoutes`. */
export interface FetchRoutesOptions extends RoutesOptions<Request> {
  /** A body of more bytes is a 413. Default: 1 MiB. */
  readonly bodyLimit?: number;
}

/** What `fetchRoutes` gives. */
export interface FetchRoutes {
  /**
   * Gives the handler for a message, or throws `ConfigurationError` if the bus cannot handle that message.
   * The path's values go under `params`, so that nothing else which a runtime passes to handlers becomes input.
   */
  <M extends CommandOrQuery>(
    Message: Class<M>,
    options?: RouteOptions<ResultOf<M>, Request>,
  ): (request: Request, match?: { readonly params?: object | PromiseLike<object> }) => Promise<Response>;
  /** Puts a table of routes on a Hono app. Other methods on its paths get a 405. */
  readonly mount: (app: HonoApp, routes: RouteTable<Request>) => void;
}

/** Puts the messages of a bus behind functions from a web-standard `Request` to a `Response`, for any router. */
export function fetchRoutes(bus: Bus, options: FetchRoutesOptions = {}): FetchRoutes {
  const endpoints = new Endpoints<Request>(
    {
      name: 'fetchRoutes',
      checks: { bodyLimit: aCount },
      async read({ request, params }) {
        const { url } = request;
        return {
          params: await params,
          query: url.includes('?') ? valuesOf(new URL(url).searchParams) : undefined,
          body: await readBody(request, options.bodyLimit ?? 2 ** 20),
          url,
        };
      },
    },
    bus,
    options,
  );

  function route(Message: Class<CommandOrQuery>, routeOptions?: RouteOptions<never, Request>): ReturnType<FetchRoutes> {
    return handlerOf(endpoints.of(Message, routeOptions));
  }

  const mount: FetchRoutes['mount'] = (app, routes) => {
    const rows = endpoints.ofTable(routes).map((row) => ({ ...row, handle: handlerOf(row.endpoint) }));
    mountOnHono(app, rows, (request, allowed) => {
      const { method, headers } = request;
      return responseOf(endpoints.answerOtherMethod(request, method, Object.fromEntries(headers), allowed), method);
    });
  };

  return Object.assign(route, { mount });
}

function handlerOf(endpoint: Endpoint<Request>): ReturnType<FetchRoutes> {
  return (request, match) => {
    const { method, signal } = request;
    const headers = Object.fromEntries(request.headers);
    return endpoint({ request, method, headers, params: match?.params, signal }, (answer) =>
      responseOf(answer, method),
    );
  };
}
