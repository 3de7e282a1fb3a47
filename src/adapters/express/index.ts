export type { RouteOptions, RoutesOptions } from '../../http';
export { expressRoutes, type ExpressRoutes } from './routes';
