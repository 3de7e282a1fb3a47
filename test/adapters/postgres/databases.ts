import { once } from 'node:events';
import { PGlite } from '@electric-sql/pglite';
import { expect } from 'chai';
import { Pool } from 'pg';
import { describeWithPostgres } from '../../support/servers';
import { oncePerRun } from '../../support/servers/once-per-run';
import { until } from '../../support/servers/until';

/** `I` if no transaction is open. Older versions of pg do not keep it, so the server is asked. */
function statusOf(client) {
  if (client.getTransactionStatus) return client.getTransactionStatus();
  const status = once(client.connection, 'readyForQuery').then(([message]) => message.status);
  return Object.getPrototypeOf(client)
    .query.call(client, '')
    .then(() => status);
}

/** A pool for one suite, which checks after each test that every connection came back, and came back clean. */
export function poolOn(server: { url: string }, options = {}) {
  const database: any = { isServer: true };
  before(() => {
    database.client = new Pool({ connectionString: server.url, ...options }).on('error', () => {});
  });
  afterEach(async () => {
    const pool = database.client;
    await until(() => pool.idleCount === pool.totalCount && pool.waitingCount === 0);
    const clients = await Promise.all(Array.from({ length: pool.idleCount }, () => pool.connect()));
    const statuses = await Promise.all(clients.map(statusOf));
    for (const client of clients) client.release();
    expect(statuses.filter((status) => status !== 'I')).to.have.length(0);
  });
  after(() => database.client.end());
  return database;
}

export const pglite = oncePerRun(() => PGlite.create());

/** Runs a suite on a server through pg, and on PGlite. `database.client` is there once its hooks run. */
export function describeEachDatabase(
  title: string,
  suite: (database: { client: any; isServer?: true }) => void,
  poolOptions = {},
) {
  describeWithPostgres(`${title} on pg`, (server) => suite(poolOn(server, poolOptions)));
  describe(`${title} on PGlite`, () => {
    const database: any = {};
    before(async function () {
      this.timeout(120_000);
      database.client = await pglite(this);
      await database.client.exec('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
    });
    describe('', () => suite(database));
  });
}

/** Waits until so many sessions are in this statement's `pg_sleep`. */
export function untilSleeping(pool, statement: string, count: number) {
  const sleeping = "SELECT FROM pg_stat_activity WHERE query = $1 AND wait_event = 'PgSleep'";
  return until(async () => (await pool.query(sleeping, [statement])).rowCount === count);
}
