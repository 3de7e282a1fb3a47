import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Isolation, Jobs, Retry, durable, timeout, transaction } from 'cqs-pipeline';
import { pgBossJobs } from 'cqs-pipeline/pg-boss';
import { postgresTransactions } from 'cqs-pipeline/postgres';
import { Pool } from 'pg';
import { busOf, gate, handlerOf, problemsOf, rejectionOf } from '../../support/buses';
import { describeWithPostgres } from '../../support/servers';
import { until } from '../../support/servers/until';
import { poolOn } from '../postgres/databases';
import { Placed, command, freshSchema, listener, describeWithRig, rigOn, write } from './rig';

/** A handler that writes, and then waits to be let go. */
function held() {
  const [entered, released] = [gate(), gate()];
  async function handle(_, context) {
    await write(context, `attempt ${context.attempt}`);
    entered.open(context);
    await released.opened;
  }
  return { handle, entered: entered.opened as Promise<any>, release: released.open };
}

describeWithRig('a durable worker', (rig, database) => {
  it('lets a running job end when it is closed, and takes no more', async () => {
    const { handle, entered, release } = held();
    const app = await rig([listener('mail', handle)]);
    for (const order of ['a', 'b']) await app.bus.publish(new Placed(order));
    const worker = await app.work();
    await entered;
    const closing = worker.close();
    release();
    await closing;
    expect([await app.states(), await app.effects()]).to.eql([['completed', 'created'], ['attempt 1']]);
  });

  it('gives a job back, without costing it an attempt, when the signal of close aborts', async () => {
    const { handle, entered, release } = held();
    const app = await rig([listener('mail', handle, [Retry({ attempts: 1 })])]);
    await app.bus.publish(new Placed());
    const worker = await app.work();
    const context = await entered;
    await worker.close({ signal: AbortSignal.abort() });
    expect([context.aborted, await app.states(), await app.effects()]).to.eql([true, ['retry'], []]);
    release();
    await app.work();
    await app.drained();
    expect(await app.effects()).to.eql(['attempt 1']);
  });

  it("runs a job outside the command that woke it, and joins an ORM's statements to the job's transaction", async () => {
    const { pool } = postgresTransactions(database.client);
    const Place = command('place', (_, context) => context.publish(new Placed()));
    async function handle(_, { attempt }) {
      await pool.query('INSERT INTO effects (text) VALUES ($1)', [`attempt ${attempt}`]);
      if (attempt === 1) throw new Error('Once.');
    }
    const app = await rig([Place, listener('mail', handle, [Retry({ delayMs: 0, retryOn: () => true })])]);
    await app.work();
    await app.bus.send(Place);
    await app.drained();
    expect([await app.effects(), app.errors]).to.eql([['attempt 2'], []]);
  });

  it('says that migrate() is missing, as does all else', async () => {
    const Call = command('call');
    for (const schema of [freshSchema(), (await rig([])).schema]) {
      const store = pgBossJobs(database.client, { schema });
      const bus = busOf([Call], [transaction(postgresTransactions(database.client)), durable(store)]);
      for (const attempt of [() => store.work(bus), () => Jobs.of(bus).enqueue(Call)]) {
        expect((await rejectionOf(attempt())).message).to.include('Run "await jobs.migrate()" first.');
      }
    }
  });

  it('refuses wrong options, a bus that stores no jobs and a runner that it cannot write in', async () => {
    const { store, bus } = await rig([]);
    expect(problemsOf(() => pgBossJobs(database.client, { name: "it's", schema: 'a"b' }))).to.have.length(2);
    expect(problemsOf(() => pgBossJobs({} as any))[0]).to.include('takes a Pool of pg, or a PGlite');
    expect((await rejectionOf(store.work(bus, { concurrency: 0 }))).message).to.include('concurrency');
    expect((await rejectionOf(store.work(busOf([])))).message).to.include('Add durable(jobs)');
    const foreign = transaction({ run: (work) => work({}) });
    expect(problemsOf(() => busOf([command('call')], [foreign, durable(store)]))[0]).to.include(
      'Use transaction(postgresTransactions(pool))',
    );
  });
});

describeWithPostgres('durable workers on a server', (server) => {
  const database = poolOn(server);
  describe('', () => serverSuite(server, rigOn(database)));
});

function serverSuite(server, rig: ReturnType<typeof rigOn>) {
  it('migrate at once, from pools of their own', async () => {
    const schema = freshSchema();
    const pools = [1, 2, 3, 4, 5].map(() => new Pool({ connectionString: server.url }));
    try {
      // Connections that are open already race closely.
      await Promise.all(pools.map((pool) => pool.query('CREATE TEMP TABLE warm ()')));
      await Promise.all(pools.map((pool) => pgBossJobs(pool, { schema }).migrate()));
      expect((await pools[0].query(`SELECT name FROM ${schema}.queue`)).rows).to.eql([{ name: 'cqs-pipeline' }]);
    } finally {
      await pools[0].query(`DROP SCHEMA ${schema} CASCADE`);
      await Promise.all(pools.map((pool) => pool.end()));
    }
  });

  it('share the work, each up to its concurrency', async () => {
    const released = gate();
    let running = 0;
    const app = await rig([
      listener('mail', ({ order }, context) => (running++, released.opened.then(() => write(context, order)))),
    ]);
    const orders = Array.from({ length: 40 }, (_, at) => String(100 + at));
    for (const order of orders) await app.bus.publish(new Placed(order));
    await Promise.all([app.work({ concurrency: 2 }), app.work({ concurrency: 3 })]);
    await until(() => running >= 5);
    expect((await app.states()).filter((state) => state === 'active')).to.have.length(5);
    released.open();
    await app.drained();
    expect([await app.effects(), running, app.errors]).to.eql([orders, 40, []]);
  });

  it('roll an attempt back whose job has gone to another', async () => {
    const { handle, entered, release } = held();
    const app = await rig([
      listener('mail', (event, context) => (context.attempt === 1 ? handle(event, context) : write(context, 'second'))),
    ]);
    await app.bus.publish(new Placed());
    const stale = await app.work();
    await entered;
    await app.rows(
      `UPDATE ${app.table} SET heartbeat_on = now() - interval '1 hour', state = 'retry' WHERE name = $1`,
      [app.name],
    );
    await app.work();
    await app.drained();
    release();
    await stale.close();
    expect([await app.effects(), await app.states()]).to.eql([['second'], ['completed']]);
    expect(app.errors[0].message).to.include('was taken from this worker');
  });

  it('store one job, and have one effect, where time runs out during the commits', async () => {
    const slowCommit = async (context, text) => {
      await context.transaction.handle.query('INSERT INTO slow VALUES (1)');
      await write(context, text);
    };
    const heard: unknown[] = [];
    const Place = command('place', (_, context) =>
      slowCommit(context, 'order').then(() => context.publish(new Placed())),
    );
    const handlers = [
      Place,
      listener('mail', (_, context) => slowCommit(context, 'mail')),
      handlerOf(Placed, (event) => heard.push(event)),
    ];
    const app = await rig(handlers, { decorators: [timeout({ ms: 700 })] });
    await app.rows(`CREATE TABLE slow (n integer);
      CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(1); RETURN NULL; END';
      CREATE CONSTRAINT TRIGGER dawdle AFTER INSERT ON slow INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION dawdle()`);
    expect((await rejectionOf(app.bus.send(Place))).code).to.equal('timeout');
    await until(() => heard.length === 1);
    const worker = await app.work();
    await app.drained();
    await worker.close();
    expect([await app.effects(), await app.states()]).to.eql([['mail', 'order'], ['completed']]);
  });

  it('repeat a job whose connection is ended', async () => {
    async function handle(_, context) {
      await write(context, `attempt ${context.attempt}`);
      if (context.attempt === 1)
        await context.transaction.handle.query('SELECT pg_terminate_backend(pg_backend_pid())');
    }
    const app = await rig([listener('mail', handle, [Retry({ delayMs: 0 })])]);
    await app.bus.publish(new Placed());
    await app.work();
    await app.drained();
    expect(await app.effects()).to.eql(['attempt 2']);
  });

  it('go on, and listen again, after their own connection is ended', async () => {
    const app = await rig([listener('mail', (_, context) => write(context, 'mail'))]);
    const listening = `FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN %' AND application_name = '${app.name}'`;
    const client = new Pool({ connectionString: server.url, application_name: app.name });
    const errors: unknown[] = [];
    const store = pgBossJobs(client, { name: app.name, schema: app.schema, onError: (error) => errors.push(error) });
    const worker = await store.work(app.bus);
    try {
      const [{ pid }] = await app.rows(`SELECT pid, pg_terminate_backend(pid) ${listening}`);
      await app.bus.publish(new Placed());
      await app.drained();
      await until(async () => (await app.rows(`SELECT ${listening} AND pid <> ${pid}`)).length === 1);
      expect([await app.effects(), errors.length]).to.eql([['mail'], 1]);
    } finally {
      await worker.close();
      await client.end();
    }
  });

  it('keep slow jobs by heartbeats, though those hold the whole pool, and also under serializable', async function () {
    this.timeout(60_000);
    const client = new Pool({ connectionString: server.url, max: 2 });
    const [plain, strict] = [held(), held()];
    const app = await rig(
      [listener('plain', plain.handle), listener('strict', strict.handle, [Isolation('serializable')])],
      { client },
    );
    await app.bus.publish(new Placed());
    const worker = await app.work({ concurrency: 2 });
    try {
      await Promise.all([plain.entered, strict.entered]);
      await until(async () => (await app.stored()).some(({ heartbeat_on, started_on }) => heartbeat_on > started_on));
      await sleep(50);
    } finally {
      for (const { release } of [plain, strict]) release();
      await worker.close();
      await client.end();
    }
    expect([await app.effects(), await app.states(), app.errors]).to.eql([
      ['attempt 1', 'attempt 1'],
      ['completed', 'completed'],
      [],
    ]);
  });
}
