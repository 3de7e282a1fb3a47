import { expect } from 'chai';
import { Idempotent, Named, TransientError, UnexpectedError, idempotency, retry, transaction } from 'cqs-pipeline';
import { postgresIdempotencyStore, postgresTransactions } from 'cqs-pipeline/postgres';
import { Pool } from 'pg';
import { busOf, operation, rejectionOf } from '../../support/buses';
import { describeWithPgBouncer } from '../../support/servers';
import { startPgBouncer } from '../../support/servers/pgbouncer';
import { until } from '../../support/servers/until';
import { poolOn, untilSleeping } from './databases';
import { startRelay } from './relay';

const sql = (context, text) => context.transaction.handle.query(text);

describeWithPgBouncer('postgresTransactions behind PgBouncer', (server) => {
  const direct = poolOn(server);
  const effects = async () => (await direct.client.query('SELECT FROM effects')).rowCount;
  const Pay = operation('Pay', (_, context) => sql(context, 'INSERT INTO effects VALUES (1)').then(() => 'paid'), {
    marks: [Idempotent()],
  });
  Named('pay')(Pay);

  let relay, bouncer, pool;
  async function busBehind(handlers, settings = {}, ...more) {
    relay = await startRelay(server.url);
    bouncer = await startPgBouncer(relay.url, settings);
    pool = new Pool({ connectionString: bouncer.url }).on('error', () => {});
    const store = postgresIdempotencyStore(pool);
    return busOf(handlers, [transaction(postgresTransactions(pool)), idempotency({ store }), ...more]);
  }

  before(async () => {
    await direct.client.query('CREATE TABLE effects (n int)');
    await postgresIdempotencyStore(direct.client).migrate();
  });
  beforeEach(() => direct.client.query('DELETE FROM effects'));
  afterEach(async () => {
    await pool.end();
    await bouncer.close();
    await relay.close();
  });

  it('says that the outcome is unknown when the line to the server is cut at COMMIT', async () => {
    const bus = await busBehind([Pay], {}, retry({ delayMs: 0 }));
    relay.cutAfter('COMMIT');
    const error = await rejectionOf(bus.send(Pay));
    expect(error).to.be.instanceOf(UnexpectedError);
    expect([error.cause.code, await effects()]).to.eql(['08P01', 1]);
  });

  it('retries that under a key, with one effect', async () => {
    const bus = await busBehind([Pay], {}, retry({ delayMs: 0 }));
    relay.cutAfter('COMMIT');
    expect([await bus.send(Pay, {}, { idempotencyKey: 'key' }), await effects()]).to.eql(['paid', 1]);
  });

  it('calls query_wait_timeout transient', async () => {
    const bus = await busBehind([Pay], { default_pool_size: 1, query_wait_timeout: 0.1 });
    const holder = await pool.connect();
    await holder.query('BEGIN');
    const errors = await Promise.all(
      [{}, { idempotencyKey: 'late' }].map((how) => rejectionOf(bus.send(Pay, {}, how))),
    );
    holder.release(true);
    for (const error of errors) {
      expect(error).to.be.instanceOf(TransientError);
      expect(error.cause.message).to.equal('query_wait_timeout');
    }
  });

  it('calls neither a wrong number of values nor an unknown database transient', async () => {
    const Wrong = operation('Wrong', (_, context) => context.transaction.handle.query('SELECT $1::int', [1, 2]));
    expect((await rejectionOf((await busBehind([Wrong])).send(Wrong))).code).to.equal('08P01');

    const astray = new Pool({ connectionString: new URL('no_such', bouncer.url).href });
    const error = await rejectionOf(busOf([Wrong], [transaction(postgresTransactions(astray))]).send(Wrong));
    await astray.end();
    expect([error.code, error instanceof TransientError]).to.eql(['08P01', false]);
  });

  it('frees the locks of an aborted command', async () => {
    const statement = 'SELECT pg_sleep(600) AS behind_pgbouncer';
    const Slow = operation('Slow', (_, context) => sql(context, 'LOCK effects').then(() => sql(context, statement)));
    const bus = await busBehind([Slow]);
    for (let round = 0; round < 5; round++) {
      const caller = new AbortController();
      const leaving = rejectionOf(bus.send(Slow, {}, { signal: caller.signal }));
      await untilSleeping(direct.client, statement, 1);
      caller.abort('gone');
      expect(await leaving).to.equal('gone');
      await untilSleeping(direct.client, statement, 0);
      await until(() => pool.totalCount === 0);
    }
    expect(await effects()).to.equal(0);
  });
});
