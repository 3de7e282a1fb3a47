import { PGlite } from '@electric-sql/pglite';
import { expect } from 'chai';
import { Pool } from 'pg';
import { describeWithPostgres } from '../../support/servers';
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

/** Runs a suite on a server through pg, and on PGlite. `database.client` is there once its hooks run. */
export function describeEachDatabase(title: string, suite: (database: { client: any }) => void) {
  describeWithPostgres(`${title} on pg`, (server) => suite(poolOn(server)));
  describe(`${title} on PGlite`, () => {
    const database: any = {};
    before(async function () {
      this.timeout(120_000);
      database.client = await PGlite.create();
    });
    after(() => database.client.close());
    describe('', () => suite(database));
  });
}

/** Closes a client's socket as it sends the statement: before the server has it, or before its answer is read. */
export function cutAround(client, moment: 'before' | 'after') {
  const { stream } = client.connection;
  if (moment === 'before') stream.destroy();
  else stream.removeAllListeners('data').once('data', () => stream.destroy());
}

/** Calls back before each statement of a client. */
export function watchStatements(client, watch: (text: string) => void) {
  client.query = (text, ...rest) => (watch(text), Object.getPrototypeOf(client).query.call(client, text, ...rest));
}

export function cutAtNextCommit(pool, moment: 'before' | 'after') {
  pool.on('acquire', function arm(client) {
    watchStatements(client, (text) => {
      if (text !== 'COMMIT') return;
      pool.off('acquire', arm);
      cutAround(client, moment);
    });
  });
}
