import { expect } from 'chai';
import { Idempotent, Named, Timeout, TimeoutError, TransientError, UnexpectedError } from 'cqs-pipeline';
import { idempotency, memoryIdempotencyStore, retry, timeout, transaction } from 'cqs-pipeline';
import { postgresIdempotencyStore, postgresTransactions } from 'cqs-pipeline/postgres';
import { Pool } from 'pg';
import { busOf, gate, operation, rejectionOf } from '../../support/buses';
import { describeWithPostgres } from '../../support/servers';
import { until } from '../../support/servers/until';
import { cutAtNextCommit } from './cuts';
import { poolOn } from './databases';

const sql = (context, text, values?) => context.transaction.handle.query(text, values);

describeWithPostgres('postgresTransactions, when connections fail', (server) => {
  const single = poolOn(server, { max: 1 });
  const other = poolOn(server);
  const effects = async () => (await other.client.query('SELECT FROM effects')).rowCount;
  const busWith = (handlers, store: any = postgresIdempotencyStore(single.client), client = single.client) =>
    busOf(handlers, [
      transaction(postgresTransactions(client)),
      retry({ delayMs: 0 }),
      timeout(),
      idempotency({ store }),
    ]);

  let runs: number;
  const effect = (context) => (runs++, sql(context, 'INSERT INTO effects VALUES (1)'));
  const Pay = operation('Pay', (_, context) => effect(context).then(() => 'paid'), { marks: [Idempotent()] });
  Named('pay')(Pay);

  before(async () => {
    await other.client.query('CREATE TABLE effects (n int)');
    await postgresIdempotencyStore(other.client).migrate();
  });
  beforeEach(() => ((runs = 0), other.client.query('DELETE FROM effects; DELETE FROM cqs_idempotency')));

  for (const moment of ['before', 'after'] as const) {
    describe(`${moment} the server has the COMMIT`, () => {
      beforeEach(() => cutAtNextCommit(single.client, moment));
      const expectUnknown = async (sending) => {
        const error = await rejectionOf(sending);
        expect(error).to.be.instanceOf(UnexpectedError);
        expect(error.message).to.contain('so it may or may not have taken effect');
        expect([runs, await effects()]).to.eql([1, moment === 'after' ? 1 : 0]);
      };

      it('retries under a key, with one effect', async () => {
        expect(await busWith([Pay]).send(Pay, {}, { idempotencyKey: 'key' })).to.equal('paid');
        expect([runs, await effects()]).to.eql([moment === 'after' ? 1 : 2, 1]);
      });

      it('does not retry without a key', () => expectUnknown(busWith([Pay]).send(Pay)));

      it('does not retry under a key that is kept elsewhere', () =>
        expectUnknown(busWith([Pay], memoryIdempotencyStore()).send(Pay, {}, { idempotencyKey: 'key' })));

      it('does not retry for the key of a nested command', () => {
        const Outer = operation('Outer', (_, context) => context.send(Pay, {}, { idempotencyKey: 'key' }));
        return expectUnknown(busWith([Pay, Outer]).send(Outer));
      });
    });
  }

  for (const moment of ['in a statement', 'between statements', 'before the commit']) {
    it(`retries when the server ends the session ${moment}`, async () => {
      const Cut = operation('Cut', async (_, context) => {
        await effect(context);
        if (context.attempt > 1) return;
        if (moment === 'in a statement') await sql(context, 'SELECT pg_terminate_backend(pg_backend_pid())');
        const [{ pid }] = (await sql(context, 'SELECT 1; SELECT pg_backend_pid() AS pid')).rows;
        const ended = new Promise((resolve) => client.once('end', resolve));
        await Promise.all([other.client.query('SELECT pg_terminate_backend($1)', [pid]), ended]);
        if (moment === 'between statements') await sql(context, 'SELECT 1');
      });
      let client;
      single.client.once('acquire', (acquired) => (client = acquired));
      await busWith([Cut]).send(Cut);
      expect([runs, await effects()]).to.eql([2, 1]);
    });
  }

  it('calls a full pool transient, and a missing database not', async () => {
    const full = new Pool({ connectionString: server.url, max: 1 });
    const held = await full.connect();
    full.options.connectionTimeoutMillis = 5;
    const bus = busWith([Pay], postgresIdempotencyStore(full), full);
    const errors = [await rejectionOf(bus.send(Pay)), await rejectionOf(bus.send(Pay, {}, { idempotencyKey: 'key' }))];
    held.release();
    await full.end();
    for (const error of errors) expect(error).to.be.instanceOf(TransientError);

    const missing = new Pool({ connectionString: Object.assign(new URL(server.url), { pathname: 'no_such' }).href });
    expect((await rejectionOf(busWith([Pay], undefined, missing).send(Pay))).code).to.equal('3D000');
    await missing.end();
  });

  it('gives back a connection that comes after the caller has left', async () => {
    const held = await single.client.connect();
    const leaving = busWith([Pay]).send(Pay, {}, { signal: AbortSignal.timeout(5) });
    expect((await rejectionOf(leaving).finally(() => held.release())).name).to.equal('TimeoutError');
    await busWith([Pay]).send(Pay);
    expect(runs).to.equal(1);
  });

  it('cancels the running statement on an abort, which frees its locks and its place in the pool', async () => {
    const caller = new AbortController();
    const statement = `SELECT pg_sleep(600), ${process.pid}`;
    const Slow = operation('Slow', async (_, context) => {
      await sql(context, 'LOCK TABLE effects');
      await sql(context, statement);
    });
    const bus = busWith([Slow, Pay]);
    const leaving = rejectionOf(bus.send(Slow, {}, { signal: caller.signal }));
    const sleeping = "SELECT FROM pg_stat_activity WHERE query = $1 AND wait_event = 'PgSleep'";
    await until(async () => (await other.client.query(sleeping, [statement])).rowCount);
    caller.abort('gone');
    expect([await leaving, await bus.send(Pay), await effects()]).to.eql(['gone', 'paid', 1]);
  });

  it('rolls back a command that times out, nested or not, while its handler hangs', async () => {
    const Hang = operation('Hang', (_, context) => effect(context).then(() => gate().opened), {
      marks: [Timeout({ ms: 50 })],
    });
    const Outer = operation('Outer', (_, context) => context.send(Hang).catch(() => effect(context)));
    const bus = busWith([Hang, Outer]);
    expect(await rejectionOf(bus.send(Hang))).to.be.instanceOf(TimeoutError);
    await bus.send(Outer);
    expect(await effects()).to.equal(1);
  });

  it('retries the loser of a real deadlock', async () => {
    const holding = [gate(), gate()];
    const Lock = operation('Lock', async ({ side }, context) => {
      await effect(context);
      await sql(context, 'SELECT pg_advisory_xact_lock($1, $2)', [process.pid, side]);
      holding[side].open();
      await holding[1 - side].opened;
      await sql(context, 'SELECT pg_advisory_xact_lock($1, $2)', [process.pid, 1 - side]);
    });
    const bus = busOf([Lock], [transaction(postgresTransactions(other.client)), retry({ attempts: 10 })]);
    await Promise.all([0, 1].map((side) => bus.send(Lock, { side })));
    expect([runs > 2, await effects()]).to.eql([true, 2]);
  });
});
