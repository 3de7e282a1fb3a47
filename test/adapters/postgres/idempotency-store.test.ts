import { expect } from 'chai';
import { Idempotent, Named, idempotency, transaction } from 'cqs-pipeline';
import { postgresIdempotencyStore, postgresTransactions } from 'cqs-pipeline/postgres';
import { drizzle } from 'drizzle-orm/node-postgres';
import { Pool } from 'pg';
import { busOf, operation, problemsOf, rejectionOf } from '../../support/buses';
import { describeEachDatabase } from './databases';

describeEachDatabase('postgresIdempotencyStore', (database) => {
  let runs = 0;
  const Pay = operation('Pay', () => ++runs, { marks: [Idempotent()] });
  Named('pay')(Pay);
  const call = { idempotencyKey: 'key' };
  const rowsOf = async (text, values?) => (await database.client.query(text, values)).rows;
  const busOn = (store, runner: any = postgresTransactions(database.client)) =>
    busOf([Pay], [idempotency({ store }), transaction(runner)]);
  beforeEach(() => void (runs = 0));

  it('needs the migration, which many may run at once and again, under any name', async () => {
    const table = 'Odd "name"; $1 --';
    const [{ schema }] = await rowsOf('SELECT current_schema() AS schema');
    const store = postgresIdempotencyStore(database.client, { table, schema });
    expect((await rejectionOf(busOn(store).send(Pay, {}, call))).message).to.equal(
      `The table "${schema}"."Odd ""name""; $1 --" does not exist. Call migrate() on postgresIdempotencyStore() first.`,
    );
    await Promise.all(Array.from({ length: 8 }, () => store.migrate()));
    await busOn(store).send(Pay, {}, call);
    await store.migrate();
    expect(await busOn(store).send(Pay, {}, call)).to.equal(1);
    expect(
      await rowsOf('SELECT FROM pg_indexes WHERE schemaname = $1 AND tablename = $2', [schema, table]),
    ).to.have.length(2);
  });

  it('passes on the failure of a migration, and refuses a name that would be cut short', async () => {
    expect(
      (await rejectionOf(postgresIdempotencyStore(database.client, { schema: 'absent' }).migrate())).code,
    ).to.equal('3F000');
    expect(problemsOf(() => postgresIdempotencyStore(database.client, { table: 'é'.repeat(32) }))[0]).to.contain(
      'Give a name of 1 to 63 bytes.',
    );
  });

  it('deletes expired records, and no others', async () => {
    const store = postgresIdempotencyStore(database.client, { table: 'expiring' });
    await store.migrate();
    await busOn(store).send(Pay, {}, call);
    await rowsOf("INSERT INTO expiring SELECT n, 1, '', '', '2000-01-01' FROM generate_series(1, 2500) n");
    expect([await store.deleteExpired(), await store.deleteExpired()]).to.eql([2500, 0]);
    expect(await busOn(store).send(Pay, {}, call)).to.equal(1);
  });

  it('needs no telling for a runner that is built around that of postgresTransactions()', async () => {
    const real = postgresTransactions(database.client);
    const store = postgresIdempotencyStore(database.client, { table: 'wrapped' });
    await store.migrate();
    const run = (work, how) => real.run(work, how);
    for (const runner of [{ ...real, run }, { ...real, run, token: 'Db' }, { run: real.run }, { run }]) {
      expect(await busOn(store, runner).send(Pay, {}, call)).to.equal(1);
    }
  });

  it('writes in the transaction of another runner, if it is told how', async () => {
    const real = postgresTransactions(database.client);
    let commits = false;
    const orm = {
      run: (work, { context }) =>
        real.run((db) => work({ raw: db.query }).then(() => commits || Promise.reject('no')), {
          parent: undefined,
          context,
        }),
    };
    const store = postgresIdempotencyStore<any>(database.client, {
      queryIn: (tx, text, values) => tx.raw(text, values),
    });
    await store.migrate();
    expect(await rejectionOf(busOn(store, orm).send(Pay, {}, call))).to.equal('no');
    commits = true;
    expect([await busOn(store, orm).send(Pay, {}, call), await busOn(store, orm).send(Pay, {}, call)]).to.eql([2, 2]);

    const untold = busOn(postgresIdempotencyStore(database.client), orm);
    expect((await rejectionOf(untold.send(Pay, {}, { idempotencyKey: 'new' }))).message).to.contain(
      'Give it "queryIn"',
    );
  });

  it("does not start on an ORM's own transactions, unless it is told how to write in them", () => {
    const client = new Pool();
    const orm = drizzle({ client });
    const runner = { run: (work, { parent }) => (parent ?? orm).transaction(work), token: 'Orm', fallback: orm };
    expect(problemsOf(() => busOn(postgresIdempotencyStore(client), runner))[0]).to.contain('Give it "queryIn"');
    busOn(postgresIdempotencyStore(client, { queryIn: () => expect.fail() }), runner);
  });

  it('starts on the runner of another pool, which may lead to the same database', () => {
    const real = postgresTransactions(database.client);
    const run = (work, how) => real.run(work, how);
    for (const runner of [{ ...real, run }, { ...real, run, token: 'Db' }, { run: real.run }]) {
      expect(() => busOn(postgresIdempotencyStore(new Pool()), runner)).not.to.throw();
    }
  });
});
