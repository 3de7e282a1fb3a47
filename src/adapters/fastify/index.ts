export type { RouteOptions, RoutesOptions } from '../../http';
export { fastifyRoutes, type FastifyRoutes } from './routes';
