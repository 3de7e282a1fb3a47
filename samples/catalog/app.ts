import { UnauthenticatedError, type Bus, type Principal } from 'cqs-pipeline';
import { expressRoutes } from 'cqs-pipeline/express';
import { openApiOf } from 'cqs-pipeline/openapi';
import express, { type Express, type Request } from 'express';
import { apiPage } from './api-page';
import { DeleteComponent, FindComponent, SaveComponent } from './components/messages';

/** DEMO ONLY: it believes whatever name follows `Bearer`. A real app verifies a token or a session here. */
function demoAuthentication({ headers }: Request): Principal | undefined {
  if (headers.authorization === undefined) return undefined;
  const id = /^Bearer (\w{1,50})$/i.exec(headers.authorization)?.[1];
  if (!id) throw new UnauthenticatedError('Send "Authorization: Bearer NAME", with any name.');
  return { id, permissions: ['components:write', 'components:delete'] };
}

export const routes = {
  'POST /components': SaveComponent,
  'GET /components/:name': FindComponent,
  'DELETE /components/:name': [DeleteComponent, { status: 204 }],
};

export function createApp(bus: Bus): Express {
  const info = { title: 'Catalogue', version: '1', description: 'To sign in, choose Authorize and give any name.' };
  const document = openApiOf(bus, { info, routes });
  const route = expressRoutes(bus, { authenticate: demoAuthentication });

  const app = express().use(express.json(), express.urlencoded({ extended: false }));
  route.mount(app, routes);
  app.get('/openapi.json', (_request, response) => void response.json(document));
  return app.use(apiPage(info.title), route.errors);
}
