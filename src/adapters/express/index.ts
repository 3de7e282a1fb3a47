export type { Cookie, Reply, RequestParts, RouteOptions, RouteTable, RoutesOptions } from '../../http';
export { expressRoutes, type ExpressRoutes } from './routes';
