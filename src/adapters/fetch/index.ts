export type { Cookie, Reply, RequestParts, RouteOptions, RouteTable, RoutesOptions } from '../../http';
export { fetchRoutes, type FetchRoutes, type FetchRoutesOptions } from './routes';
