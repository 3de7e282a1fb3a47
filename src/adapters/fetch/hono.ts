import { PathPattern, methodsMatching, segmentsOf } from '../../http';

/** What `mount` uses of a Hono app, so that no other router's users need Hono's types. */
export interface HonoApp {
  readonly routes: readonly { readonly method: string; readonly path: string }[];
  on(method: string, path: string, handler: never): unknown;
}

interface Context {
  readonly req: {
    readonly raw: Request;
    readonly path: string;
    readonly matchedRoutes: HonoApp['routes'];
    param(): object;
  };
}

interface Row {
  readonly method: string;
  readonly path: PathPattern;
  handle(request: Request, match: { params: object }): Promise<Response>;
}

/** Adds the routes, and for each path one that lets `refuse` answer the methods which have none. */
export function mountOnHono(
  app: HonoApp,
  rows: readonly Row[],
  refuse: (request: Request, allowed: readonly string[]) => Response,
): void {
  for (const { method, path, handle } of rows) {
    app.on(method, path.text, (({ req }: Context) => handle(req.raw, { params: req.param() })) as never);
  }
  for (const path of new Set(rows.map((row) => row.path.text))) {
    const otherMethods = ({ req }: Context, next: () => Promise<void>): Response | Promise<void> => {
      if (req.raw.method === 'OPTIONS' || req.matchedRoutes.some(({ method }) => method !== 'ALL')) return next();
      const routes = app.routes.map((route) => ({ method: route.method, path: new PathPattern(route.path) }));
      // The app may lie under a prefix in another.
      const segments = segmentsOf(req.path);
      return refuse(req.raw, methodsMatching(routes, segments.slice(segments.length - depth)));
    };
    app.on('ALL', path, otherMethods as never);
    const depth = segmentsOf(app.routes.at(-1)!.path).length;
  }
}
