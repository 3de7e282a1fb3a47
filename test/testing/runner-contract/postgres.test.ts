import { expect } from 'chai';
import { postgresTransactions } from 'cqs-pipeline/postgres';
import { runnerContract } from 'cqs-pipeline/testing';
import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { describeEachDatabase, poolOn } from '../../adapters/postgres/databases';
import { describeWithPostgres } from '../../support/servers';

const FRESH_TABLE = ['DROP TABLE IF EXISTS trial', 'CREATE TABLE trial (id int PRIMARY KEY)'];
const idsIn = ({ rows }) => rows.map(({ id }) => id);

describeEachDatabase('postgresTransactions() under runnerContract', (database) => {
  const contract = runnerContract(async () => {
    for (const statement of FRESH_TABLE) await database.client.query(statement);
    return {
      runner: postgresTransactions(database.client),
      insert: (db, id) => db.query('INSERT INTO trial VALUES ($1)', [id]),
      ids: (db) => db.query('SELECT id FROM trial').then(idsIn),
    };
  });
  for (const [title, check] of Object.entries(contract)) it(title, check);
});

describeWithPostgres('runnerContract, on runners that neglect a duty', (server) => {
  const database = poolOn(server);

  /** The first sentence of each failure. */
  async function complaintsAbout(runnerOn, { table = FRESH_TABLE, only = /./ } = {}) {
    const contract = runnerContract<any>(async () => {
      for (const statement of table) await database.client.query(statement);
      return {
        runner: runnerOn(drizzle({ client: database.client })),
        insert: (db, id) => db.execute(sql`INSERT INTO trial VALUES (${id})`),
        ids: (db) => db.execute(sql`SELECT id FROM trial`).then(idsIn),
      };
    });
    const complaints: string[] = [];
    for (const [title, check] of Object.entries(contract)) {
      if (only.test(title)) await check().catch(({ message }) => complaints.push(message.split(/\. |: /)[0]));
    }
    return complaints;
  }
  const ormsOwn = (orm) => ({ run: (work, { parent }) => (parent ?? orm).transaction(work) });

  it("finds what an ORM's own transaction() lacks", async () => {
    expect(await complaintsAbout(ormsOwn)).to.eql([
      "Hold back a sender's statements while a savepoint in it is open",
      'Reject if the database has rolled the transaction back after a failed statement',
      'Let a handle refuse statements once its work has ended',
      'Throw TransientError in place of Error',
      'After a deadlock, refuse every further statement and the commit',
    ]);
  });

  it('finds claims that a runner does not live up to', async () => {
    const boasting = (orm) => ({ ...ormsOwn(orm), guardsStatements: true, isolations: ['serializable'] });
    expect(await complaintsAbout(boasting, { only: /aborted|serializable/ })).to.eql([
      'Declare guardsStatements only if a handle refuses late statements',
      'Heed call.isolation',
    ]);
  });

  it('finds a runner that opens no transaction', async () => {
    expect(await complaintsAbout((orm) => ({ run: (work) => work(orm) }), { only: /^(rolls|undoes|keeps c)/ })).to.eql([
      'Roll back when the work rejects',
      'Give each nested command a savepoint in its parent',
      'Run a nested command in the transaction of its parent',
      'Give each command a connection of its own, or let them take turns',
    ]);
  });

  it('finds a table that is not empty, or has no key', async () => {
    const filled = { table: [...FRESH_TABLE, 'INSERT INTO trial VALUES (1)'], only: /succeeds/ };
    const keyless = { table: [FRESH_TABLE[0], 'CREATE TABLE trial (id int)'], only: /caught error/ };
    expect([await complaintsAbout(ormsOwn, filled), await complaintsAbout(ormsOwn, keyless)]).to.eql([
      ['The table must be empty at first'],
      ['The table must refuse a second row with one id.'],
    ]);
  });
});
