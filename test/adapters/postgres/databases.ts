import { PGlite } from '@electric-sql/pglite';
import { expect } from 'chai';
import { Pool } from 'pg';
import { describeWithPostgres } from '../../support/servers';
import { oncePerRun } from '../../support/servers/once-per-run';
import { until } from '../../support/servers/until';

/** A pool for one suite, which checks after each test that every connection came back, and came back clean. */
export function poolOn(server: { url: string }, options = {}) {
  const database: any = {};
  before(() => {
    database.client = new Pool({ connectionString: server.url, ...options }).on('error', () => {});
  });
  afterEach(async () => {
    const pool = database.client;
    await until(() => pool.idleCount === pool.totalCount && pool.waitingCount === 0);
    const clients = await Promise.all(Array.from({ length: pool.idleCount }, () => pool.connect()));
    const open = clients.filter((client) => client.getTransactionStatus() !== 'I');
    for (const client of clients) client.release();
    expect(open).to.have.length(0);
  });
  after(() => database.client.end());
  return database;
}

const pglite = oncePerRun(() => PGlite.create());

/** Runs a suite on a server through pg, and on PGlite. `database.client` is there once its hooks run. */
export function describeEachDatabase(title: string, suite: (database: { client: any }) => void) {
  describeWithPostgres(`${title} on pg`, (server) => suite(poolOn(server)));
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
