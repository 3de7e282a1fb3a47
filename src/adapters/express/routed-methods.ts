import type { Request } from 'express';
import { METHODS } from '../../http';

// Express has no public way to ask what it routes. Where these members fail, less is known and nothing breaks.

interface Route {
  readonly methods: Readonly<Record<string, boolean | undefined>>;
}

interface Router {
  readonly stack?: readonly Layer[];
}

interface Layer {
  /** Older routers give `true`, and leave the part of the path that has matched on the layer. */
  match(path: string): boolean | { readonly path: string };
  readonly path: string;
  readonly route?: Route;
  readonly handle: Router;
}

/** The methods that the app has a route for at the request's path. Undefined for a handler that is given to `use`. */
export function methodsAt(request: Request): string[] | undefined {
  const own: Route | undefined = request.route;
  return own && methodsOf([own, ...routesAt(request)]);
}

/** The methods that the app has a route of their own for at the request's path. */
export function methodsRoutedAt(request: Request): string[] {
  return methodsOf(routesAt(request));
}

function methodsOf(routes: readonly Route[]): string[] {
  const has = (name: string): boolean => routes.some(({ methods }) => methods._all || methods[name]);
  return METHODS.filter((method) => has(method.toLowerCase()) || (method === 'HEAD' && has('get')));
}

/** A route for all methods is left out, as it is mostly middleware or the answer to all that is not found. */
function routesAt({ app, baseUrl, path }: Request): Route[] {
  // Reading `router` throws in Express 4.
  const router: Router = app._router ?? app.router;
  const mountDepth = app.path().split('/').filter(Boolean).length;
  const inApp = `${baseUrl}${path}`.split('/').slice(1 + mountDepth);
  return matching(router, `/${inApp.join('/')}`).filter(({ methods }) => !methods._all && !methods.trace);
}

function matching({ stack = [] }: Router, path: string): Route[] {
  return stack.flatMap((layer) => {
    try {
      const match = layer.match(path);
      if (!match) return [];
      const prefix = (match === true ? layer : match).path.replace(/\/$/, '');
      return layer.route ?? matching(layer.handle, path.slice(prefix.length) || '/');
    } catch {
      // `match` throws for a value that cannot be decoded.
      return [];
    }
  });
}
