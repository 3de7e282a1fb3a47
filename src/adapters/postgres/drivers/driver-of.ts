import { ConfigurationError } from '../../../errors';
import type { PGlite, PgPool, PostgresClient } from '../clients';
import type { Driver } from './driver';
import { pgDriver } from './pg';
import { pgliteDriver } from './pglite';

/** One for each client, so that all runners and stores on a client know each other's transactions. */
export const drivers = new WeakMap<PostgresClient, Driver>();

export function driverOf(client: PostgresClient, owner: string): Driver {
  const driver = drivers.get(client) ?? newDriver(client, owner);
  drivers.set(client, driver);
  return driver;
}

function newDriver(client: PostgresClient, owner: string): Driver {
  if (typeof (client as PgPool)?.totalCount === 'number') return pgDriver(client as PgPool);
  if (typeof (client as PGlite)?.transaction === 'function') return pgliteDriver(client as PGlite);
  throw new ConfigurationError(`${owner} takes a Pool of pg, or a PGlite. A single Client cannot serve it.`);
}
