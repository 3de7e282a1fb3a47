export type { Cookie, Reply, RequestParts, RouteOptions, RouteTable, RoutesOptions } from '../../http';
export { fastifyRoutes, type FastifyRoutes } from './routes';
