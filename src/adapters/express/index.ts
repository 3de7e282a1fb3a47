export type { RouteOptions, RoutesOptions } from '../http/options';
export { expressRoutes, type ExpressRoutes } from './routes';
