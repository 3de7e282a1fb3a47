export type { RouteOptions, RoutesOptions } from '../http/options';
export { fetchRoutes, type FetchRoutes, type FetchRoutesOptions } from './routes';
