export type { RouteOptions, RoutesOptions } from '../../http';
export { fetchRoutes, type FetchRoutes, type FetchRoutesOptions } from './routes';
