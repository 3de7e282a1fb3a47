import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { ConfigurationError, DomainEvent, Isolation, Query, transaction } from 'cqs-pipeline';
import { postgresTransactions } from 'cqs-pipeline/postgres';
import { Pool, Query as PgQuery } from 'pg';
import Cursor from 'pg-cursor';
import QueryStream from 'pg-query-stream';
import { busOf, gate, handlerOf, operation, rejectionOf } from '../../support/buses';
import { describeWithPostgres } from '../../support/servers';
import { describeEachDatabase, untilSleeping } from './databases';

describeEachDatabase('postgresTransactions().pool', (database) => {
  let pool;
  const busWith = (...handlers) => busOf(handlers, [transaction(postgresTransactions(database.client))]);
  const add = (id, target = pool) => target.query('INSERT INTO notes VALUES ($1)', [id]);
  const ids = async () => (await database.client.query('SELECT id FROM notes ORDER BY id')).rows.map(({ id }) => id);
  const run = (handle, { options = {}, ...how }: any = {}) => {
    const Run = operation('Run', handle, how);
    return busWith(Run).send(Run, {}, options);
  };
  /** Runs the work with a client of the pool, in a command unless told otherwise. */
  const withClient = (work, how?) =>
    run(async (_, context) => {
      const client = await pool.connect();
      try {
        return await work(client, context);
      } finally {
        client.release();
      }
    }, how);

  before(async () => {
    // From another runner than the buses have: it is the client that counts.
    ({ pool } = postgresTransactions(database.client));
    await pool.query('CREATE TABLE notes (id int PRIMARY KEY)');
  });
  beforeEach(() => pool.query('DELETE FROM notes'));

  it('is one Pool of pg, which can stand for its client', async () => {
    expect(pool).to.be.instanceOf(Pool).and.equal(postgresTransactions(pool).pool);
    const Add = operation('Add', () => add(1).then(() => Promise.reject(new Error())));
    await rejectionOf(busOf([Add], [transaction(postgresTransactions(pool))]).send(Add));
    expect(await ids()).to.eql([]);
  });

  for (const [where, base] of [['a command'], ['a query', Query]] as const) {
    it(`takes each form of query and converts values as pg does, in ${where}`, () =>
      withClient(
        async (client) => {
          const values = [{ a: [1] }, '{"b":2}', 2n ** 60n, Buffer.from([0, 255]), ['x', null], new Date(5), null];
          const text = 'SELECT $1::jsonb, $2::jsonb, $3::int8, $4::bytea, $5::text[], $6::timestamptz, $7::int';
          const expected = [values[0], { b: 2 }, String(values[2]), ...values.slice(3)];
          const tagged = Object.create({ text: 'SELECT $1::int AS n', values: [1] });
          for (const target of [pool, client]) {
            expect((await target.query({ text, rowMode: 'array' }, values)).rows).to.eql([expected]);
            expect((await target.query(tagged)).rows).to.eql([{ n: 1 }]);
            expect((await target.query('SELECT 1; SELECT 2')).map(({ rowCount }) => rowCount)).to.eql([1, 1]);
            const reply: any = await new Promise((done) => target.query('SELECT 1 AS n', (_, reply) => done(reply)));
            expect([reply.command, reply.rows]).to.eql(['SELECT', [{ n: 1 }]]);
          }
          expect([client.escapeIdentifier('a"b'), client.escapeLiteral("a'b")]).to.eql(['"a""b"', "'a''b'"]);
        },
        { base },
      ));
  }

  it('leaves the transaction for bus.send and for listeners', async () => {
    class Added extends DomainEvent {}
    const Listener = handlerOf(Added, () => add(2));
    const Other = operation('Other', () => add(3), { base: Query });
    let other;
    const Add = operation('Add', async ({ fails }, { publish }) => {
      await add(fails ? 9 : 1);
      await publish(new Added());
      if (!fails) return;
      other = bus.send(Other);
      throw new Error();
    });
    const bus = busWith(Add, Other, Listener);
    await bus.send(Add);
    await rejectionOf(bus.send(Add, { fails: true }));
    await other;
    expect(await ids()).to.eql([1, 2, 3]);
  });

  it("lets no statement end the command's transaction", async () => {
    await rejectionOf(
      withClient(async (client) => {
        await add(1);
        for (const text of ['COMMIT', 'end work;', 'ROLLBACK']) await client.query(text);
        const refused = ['SELECT 1; COMMIT', 'COMMIT AND CHAIN', "PREPARE TRANSACTION 'x'", 'RELEASE cqs_pipeline_1'];
        const errors = [await rejectionOf(pool.query('COMMIT'))];
        for (const text of refused) errors.push(await rejectionOf(client.query(text)));
        await add(2);
        throw errors;
      }),
    ).then((errors) => expect(errors.map(({ name }) => name)).to.eql(Array(5).fill('ConfigurationError')));
    expect(await ids()).to.eql([]);
  });

  it("keeps the order of a client's statements that were not awaited", async () => {
    await withClient((client) =>
      Promise.all(
        ['BEGIN', 1, 'ROLLBACK', 2, 'BEGIN', 3, 'BEGIN', 'SAVEPOINT a', 4, 'ROLLBACK TO a', 'COMMIT'].map((step) =>
          typeof step === 'number' ? add(step, client).catch(() => {}) : client.query(step),
        ),
      ),
    );
    expect(await ids()).to.eql([2, 3]);
  });

  it('rolls back a transaction that is released, or left open by its command', async () => {
    let forgotten;
    await run(async () => {
      const released = await pool.connect();
      await released.query('BEGIN');
      await add(1, released);
      released.release();
      await add(2);
      forgotten = await pool.connect();
      await forgotten.query('BEGIN');
      await add(3, forgotten);
    });
    expect((await rejectionOf(forgotten.query('COMMIT'))).message).to.contain('The transaction has ended');
    await forgotten.query('BEGIN');
    for (const text of ['SELECT 1', 'SAVEPOINT a', 'COMMIT']) {
      expect((await rejectionOf(forgotten.query(text))).message).to.contain('The transaction has ended');
    }
    expect(await ids()).to.eql([2]);
  });

  it('honours READ ONLY until the savepoint ends, and refuses DEFERRABLE', async () => {
    await withClient(async (client) => {
      await client.query('BEGIN ISOLATION LEVEL READ UNCOMMITTED, READ ONLY');
      expect((await rejectionOf(add(1, client))).code).to.equal('25006');
      await client.query('ROLLBACK');
      for (const text of ['BEGIN READ ONLY', 'COMMIT', 'BEGIN DEFERRABLE']) await client.query(text);
      expect((await rejectionOf(add(2, client))).message).to.contain('asks for "deferrable"');
      await client.query('ROLLBACK');
      await add(3, client);
    });
    expect(await ids()).to.eql([3]);
  });

  it('opens the transaction at the level of @Isolation', async () => {
    const show = async () => (await pool.query('SHOW transaction_isolation')).rows[0].transaction_isolation;
    expect(await run(show, { marks: [Isolation('repeatable read')] })).to.equal('repeatable read');
  });

  for (const rollback of ['ROLLBACK', 'ROLLBACK TO a']) {
    it(`commits nothing once ${rollback} has undone a statement that had to run within`, async () => {
      const error = await rejectionOf(
        withClient(async (client) => {
          await add(1);
          for (const text of ['BEGIN', 'SAVEPOINT a']) await client.query(text);
          await add(2);
          for (const text of [rollback, 'COMMIT']) await client.query(text);
        }),
      );
      expect(error.message).to.contain("An ORM's own transaction was rolled back, and with it a statement");
      expect(await ids()).to.eql([]);
    });
  }

  it("runs transactions that wait for one another, and a nested command on its sender's client", async () => {
    const Nested = operation('Nested', ({ use }) => use().then(() => Promise.reject(new Error('nested'))));
    const Outer = operation('Outer', async (_, { send }) => {
      const [outer, inner] = [await pool.connect(), await pool.connect()];
      await outer.query('BEGIN');
      await inner.query('BEGIN');
      await add(1);
      const nested = Object.assign(new Nested(), { use: () => add(2, inner) });
      expect((await rejectionOf(send(nested))).message).to.equal('nested');
      await add(3, inner);
      await inner.query('COMMIT');
      await outer.query('COMMIT');
    });
    await busWith(Outer, Nested).send(Outer);
    expect(await ids()).to.eql([1, 3]);
  });

  it('starts no statement of a nested query that was aborted', async () => {
    const caller = new AbortController();
    const Late = operation(
      'Late',
      async () => {
        const client = await pool.connect();
        caller.abort('gone');
        return Promise.all([add(1), add(2, client)].map(rejectionOf));
      },
      { base: Query },
    );
    const Outer = operation('Outer', (_, { send }) => send(Late, {}, { signal: caller.signal }));
    expect([await busWith(Outer, Late).send(Outer), await ids()]).to.eql([['gone', 'gone'], []]);
  });

  it("frees the connection of an aborted query's transaction", async () => {
    const [caller, begun] = [new AbortController(), gate()];
    void run(
      async () => {
        const client = await pool.connect();
        await client.query('BEGIN');
        await add(1, client);
        begun.open(client);
        await gate().opened;
      },
      { base: Query, options: { signal: caller.signal } },
    );
    const client = await begun.opened;
    caller.abort('gone');
    await add(1);
    expect(await rejectionOf(add(2, client))).to.equal('gone');
  });

  it('refuses a cursor without a client', () => {
    expect(() => pool.query(new Cursor('SELECT 1'))).to.throw(ConfigurationError, 'pool.connect()');
  });

  if (!database.isServer) {
    it('refuses cursors', async () => {
      for (const base of [undefined, Query]) {
        const error = await rejectionOf(withClient((client) => client.query(new Cursor('SELECT 1')), { base }));
        expect(error.message).to.contain('PGlite cannot run a cursor');
      }
    });

    it('leaves PGlite open when it is ended', async () => {
      await pool.end();
      expect(await ids()).to.eql([]);
    });
    return;
  }

  describe('with cursors', () => {
    const series = 'SELECT generate_series(1, $1::int) AS id';

    it('lets a loop write for each row of a stream, in the transaction', async () => {
      const copy = (fails) => async (client) => {
        for await (const { id } of client.query(new QueryStream(series, [7], { batchSize: 2 }))) await add(id);
        if (fails) throw new Error('late');
      };
      expect((await rejectionOf(withClient(copy(true)))).message).to.equal('late');
      await withClient(copy(false));
      expect(await ids()).to.eql([1, 2, 3, 4, 5, 6, 7]);
    });

    it("calls a stream's listeners within its command", async () => {
      const writes: Promise<unknown>[] = [];
      await rejectionOf(
        withClient(async (client) => {
          const stream = client.query(new QueryStream(series, [3])).on('data', ({ id }) => writes.push(add(id)));
          await once(stream, 'end');
          await Promise.all(writes);
          throw new Error();
        }),
      );
      expect([writes.length, await ids()]).to.eql([3, []]);
    });

    it('goes on after a stream that was left early, or a cursor that gave no rows', async () => {
      await withClient(async (client) => {
        for await (const row of client.query(new QueryStream(series, [1000]))) if (row) break;
        expect(await client.query(new Cursor('INSERT INTO notes VALUES (1)')).read(1)).to.eql([]);
        await add(2);
      });
      expect(await ids()).to.eql([1, 2]);
    });

    it("passes on the server's error", async () => {
      for (const text of ['SELEC', 'SELECT 1 / (5 - generate_series(1, 9))']) {
        const reading = withClient((client) => client.query(new QueryStream(text, [], { batchSize: 2 })).toArray());
        expect((await rejectionOf(reading)).code).to.be.oneOf(['42601', '22012']);
      }
    });

    it('refuses a read after the command has ended', async () => {
      const { cursor } = await withClient(async (client) => {
        const cursor = client.query(new Cursor(series, [9]));
        await cursor.read(2);
        return { cursor };
      });
      expect((await rejectionOf(cursor.read(2))).message).to.contain('The transaction has ended');
      await cursor.close();
    });

    it('refuses any other submittable in a command', async () => {
      const error = await rejectionOf(withClient((client) => client.query(new PgQuery('SELECT 1'))));
      expect(error.message).to.contain('no other submittable');
    });

    it('streams in a query, and stops on an abort', async () => {
      const reading = (text) => (client) => client.query(new QueryStream(text)).toArray();
      expect(await withClient(reading('SELECT 1 AS id'), { base: Query })).to.eql([{ id: 1 }]);

      const [statement, caller] = [`SELECT pg_sleep(600) AS streamed_${process.pid}`, new AbortController()];
      const failing = rejectionOf(withClient(reading(statement), { base: Query, options: { signal: caller.signal } }));
      await untilSleeping(database.client, statement, 1);
      caller.abort('gone');
      await failing;
      await untilSleeping(database.client, statement, 0);
    });

    it('ends a stream that is idle when its query is aborted', async () => {
      const caller = new AbortController();
      async function read(client) {
        for await (const { id } of client.query(new QueryStream(series, [1000], { batchSize: 2 }))) {
          if (id === 1) await sleep(20).then(() => caller.abort('gone'));
          await sleep(1);
        }
      }
      await rejectionOf(withClient(read, { base: Query, options: { signal: caller.signal } }));
    });
  });

  it('lends a real client outside a command', async () => {
    const [client, release] = await new Promise<any>((done) => pool.connect((_, ...lent) => done(lent)));
    await client.query('LISTEN news');
    const [[{ payload }]] = await Promise.all([once(client, 'notification'), pool.query("NOTIFY news, 'hello'")]);
    release(true);
    expect(payload).to.equal('hello');
  });
});

describeWithPostgres('postgresTransactions().pool, at its start and end', (server) => {
  it('refuses to be first read within a command, which could not join it', async () => {
    const client = new Pool({ connectionString: server.url });
    const transactions = postgresTransactions(client);
    const Lazy = operation('Lazy', () => transactions.pool.query('SELECT 1'));
    const error = await rejectionOf(busOf([Lazy], [transaction({ ...transactions })]).send(Lazy));
    await client.end();
    expect(error.message).to.contain('Read it at start-up');
  });

  it("leads the stack of a server's error to the code that sent the statement", async () => {
    const { pool, ...runner } = postgresTransactions(new Pool({ connectionString: server.url }));
    async function sendsNonsense() {
      await pool.query('nonsense');
    }
    for (const base of [undefined, Query]) {
      const Wrong = operation('Wrong', sendsNonsense, { base });
      const sending = busOf([Wrong], [transaction(runner)]).send(Wrong, {}, { signal: new AbortController().signal });
      expect((await rejectionOf(sending)).stack).to.contain('sendsNonsense');
    }
    await pool.end();
  });

  it('works on a wrapper of a pool that knows only promises', async () => {
    const real = new Pool({ connectionString: server.url });
    const wrapper: any = {
      totalCount: 0,
      async connect() {
        const client = await real.connect();
        const query = (text, values) => client.query(text, values);
        return { query, release: client.release, on: client.on.bind(client), off: client.off.bind(client) };
      },
    };
    const Ask = operation('Ask', ({ text }, context) => context.transaction.handle.query(text));
    const bus = busOf([Ask], [transaction(postgresTransactions(wrapper))]);
    expect(await bus.send(Ask, { text: 'SELECT 1 AS n' })).to.eql({ rows: [{ n: 1 }], rowCount: 1 });
    expect((await rejectionOf(bus.send(Ask, { text: 'nonsense' }))).code).to.equal('42601');
    await real.end();
  });

  it('ends the pool of pg, however many ORMs ask', async () => {
    const client = new Pool({ connectionString: server.url });
    const { pool } = postgresTransactions(client);
    await pool.query('SELECT 1');
    await Promise.all([pool.end(), new Promise((done) => pool.end(done))]);
    expect(client.ended).to.equal(true);
    expect((await new Promise<any>((done) => pool.connect(done))).message).to.contain('after calling end');
  });

  it('stays out of the transactions of another pool', async () => {
    const [one, other] = [1, 2].map(() => postgresTransactions(new Pool({ connectionString: server.url })));
    const pools = [one.pool, other.pool];
    const pidsOf = () => Promise.all(pools.map(async (pool) => (await pool.query('SELECT pg_backend_pid()')).rows));
    const Both = operation('Both', pidsOf);
    const [first, second] = await busOf([Both], [transaction(one)]).send(Both);
    await Promise.all(pools.map((pool) => pool.end()));
    expect(first).not.to.eql(second);
  });
});
