export { openApiOf, type OpenApiDocument, type OpenApiOptions, type RouteTable } from '../../http';
