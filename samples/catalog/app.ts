import { UnauthenticatedError, type Bus, type Principal } from 'cqs-pipeline';
import { expressRoutes } from 'cqs-pipeline/express';
import express, { type Express, type Request } from 'express';
import { DeleteComponent, FindComponent, SaveComponent } from './components/messages';

/** DEMO ONLY: it believes whatever name follows `Bearer`. A real app verifies a token or a session here. */
function demoAuthentication({ headers }: Request): Principal | undefined {
  if (headers.authorization === undefined) return undefined;
  const id = /^Bearer (\w{1,50})$/i.exec(headers.authorization)?.[1];
  if (!id) throw new UnauthenticatedError('Send "Authorization: Bearer NAME", with any name.');
  return { id, permissions: ['components:write', 'components:delete'] };
}

export function createApp(bus: Bus): Express {
  const route = expressRoutes(bus, { authenticate: demoAuthentication });
  return express()
    .use(express.json())
    .post('/components', route(SaveComponent))
    .get('/components/:name', route(FindComponent))
    .delete('/components/:name', route(DeleteComponent))
    .use(route.errors);
}
