export type { RouteOptions, RoutesOptions } from '../http/options';
export { fastifyRoutes, type FastifyRoutes } from './routes';
