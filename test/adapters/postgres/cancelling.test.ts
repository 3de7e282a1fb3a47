import { mkdtemp, rm } from 'node:fs/promises';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { Authorize, Handles, Idempotent, Named, Query, TimeoutError, TransientError } from 'cqs-pipeline';
import { authorization, idempotency, retry, timeout, transaction } from 'cqs-pipeline';
import { Database, postgresIdempotencyStore, postgresTransactions } from 'cqs-pipeline/postgres';
import { Pool } from 'pg';
import { injectable } from 'tsyringe';
import { busOf, operation, rejectionOf } from '../../support/buses';
import { describeWithPostgres } from '../../support/servers';
import { until } from '../../support/servers/until';
import { poolOn, untilSleeping } from './databases';

const sql = (context, text) => context.transaction.handle.query(text);

describeWithPostgres('postgresTransactions, when work is given up', (server) => {
  const admin = poolOn(server);
  const pools: Pool[] = [];
  const poolWith = (options) => pools[pools.push(new Pool({ connectionString: server.url, ...options })) - 1];
  const busOn = (pool, handlers, ...more) => busOf(handlers, [transaction(postgresTransactions(pool)), ...more]);
  const statement = `SELECT pg_sleep(600) AS given_up_${process.pid}`;
  const Slow = operation('Slow', (_, context) => sql(context, statement));

  class Ask extends Query<unknown> {
    text!: string;
  }
  @Handles(Ask)
  class AskHandler {
    constructor(readonly db: Database) {}
    handle = ({ text }) => this.db.query(text);
  }

  afterEach(async () => {
    await admin.client.query('SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE query = $1', [statement]);
    await Promise.all(pools.splice(0).map((pool) => pool.end()));
  });

  it('cancels the statements of aborted queries, and never starts those that wait for the pool', async () => {
    await admin.client.query('CREATE SEQUENCE started');
    const [pool, caller] = [poolWith({ max: 2 }), new AbortController()];
    const bus = busOn(pool, [AskHandler]);
    const texts = [statement, statement, ...Array(4).fill("SELECT nextval('started')")];
    const asking = texts.map((text) => rejectionOf(bus.send(Ask, { text }, { signal: caller.signal })));
    await untilSleeping(admin.client, statement, 2);
    caller.abort('gone');
    await untilSleeping(admin.client, statement, 0);
    expect(await Promise.all(asking)).to.eql(Array(6).fill('gone'));
    expect((await pool.query("SELECT nextval('started')::int AS n")).rows).to.eql([{ n: 1 }]);
  });

  it('frees the pool when slow queries time out', async () => {
    const pool = poolWith({ max: 2 });
    const bus = busOn(pool, [AskHandler], timeout({ ms: 300 }));
    const errors = await Promise.all(Array.from({ length: 6 }, () => rejectionOf(bus.send(Ask, { text: statement }))));
    for (const error of errors) expect(error).to.be.instanceOf(TimeoutError);
    await until(() => pool.idleCount === pool.totalCount && pool.waitingCount === 0);
    await untilSleeping(admin.client, statement, 0);
  });

  it('bounds the lookup of a key by timeout() while the pool is full', async () => {
    const pool = poolWith({ max: 1 });
    const Pay = operation('Pay', () => {}, { marks: [Idempotent()] });
    Named('pay')(Pay);
    const bus = busOn(pool, [Pay], idempotency({ store: postgresIdempotencyStore(pool) }), timeout({ ms: 50 }));
    const held = await pool.connect();
    const error = await rejectionOf(bus.send(Pay, {}, { idempotencyKey: 'key' })).finally(() => held.release());
    expect(error).to.be.instanceOf(TimeoutError);
  });

  for (const way of ['Database', 'pool.query', 'pool.connect']) {
    it(`ends a policy's wait for the pool on an abort, through ${way}`, async () => {
      const [pool, caller] = [poolWith({ max: 1 }), new AbortController()];
      const transactions = postgresTransactions(pool);
      const joining = way === 'Database' ? undefined : transactions.pool;
      @injectable()
      class IsMember {
        constructor(readonly db: Database) {}
        async allows() {
          await (way === 'pool.connect' ? joining!.connect() : ((joining ?? this.db) as Database).query('SELECT 1'));
          return true;
        }
      }
      const Guarded = operation('Guarded', () => {}, { marks: [Authorize(IsMember)] });
      const bus = busOf([Guarded], [authorization(), transaction(transactions)]);
      const held = await pool.connect();
      const leaving = rejectionOf(bus.send(Guarded, {}, { principal: { id: 'member' }, signal: caller.signal }));
      await until(() => pool.waitingCount === 1);
      caller.abort('gone');
      expect(await leaving.finally(() => held.release())).to.equal('gone');
    });
  }

  it('never starts the lookup of a key whose caller has left', async () => {
    const [pool, caller] = [poolWith({ max: 1 }), new AbortController()];
    const Pay = operation('Pay', () => {}, { marks: [Idempotent()] });
    Named('pay')(Pay);
    const bus = busOn(pool, [Pay], idempotency({ store: postgresIdempotencyStore(pool) }));
    const held = await pool.connect();
    const leaving = rejectionOf(bus.send(Pay, {}, { idempotencyKey: 'key', signal: caller.signal }));
    await until(() => pool.waitingCount === 1);
    caller.abort('gone');
    expect(await leaving).to.equal('gone');
    const [{ pid }] = (await held.query('SELECT pg_backend_pid() AS pid')).rows;
    held.release();
    await until(() => pool.idleCount === pool.totalCount);
    const { rows } = await admin.client.query('SELECT query FROM pg_stat_activity WHERE pid = $1', [pid]);
    expect(rows).to.eql([{ query: 'SELECT pg_backend_pid() AS pid' }]);
  });

  it("cancels a statement that pg's query_timeout has given up on, and commits nothing", async () => {
    const Careless = operation('Careless', (_, context) => sql(context, statement).catch(() => {}));
    const bus = busOn(poolWith({ query_timeout: 400 }), [Careless, AskHandler]);
    const errors = await Promise.all([bus.send(Careless), bus.send(Ask, { text: statement })].map(rejectionOf));
    expect(errors.map(({ message }) => message)).to.eql(['Query read timeout', 'Query read timeout']);
    await untilSleeping(admin.client, statement, 0);
  });

  it("sends the cancel request through the pool's own stream", async () => {
    const { hostname, port } = new URL(server.url);
    const folder = await mkdtemp(join(tmpdir(), 'cqs-pipeline-no-socket-'));
    // As with a cloud's connector, the host of the settings leads nowhere.
    const connectionString = Object.assign(new URL(server.url), { search: `host=${folder}` }).href;
    const stream = () => {
      const socket = new Socket();
      return Object.assign(socket, { connect: () => Socket.prototype.connect.call(socket, Number(port), hostname) });
    };
    const caller = new AbortController();
    const leaving = rejectionOf(
      busOn(poolWith({ connectionString, stream }), [Slow]).send(Slow, {}, { signal: caller.signal }),
    );
    await untilSleeping(admin.client, statement, 1);
    caller.abort('gone');
    expect(await leaving).to.equal('gone');
    await untilSleeping(admin.client, statement, 0).finally(() => rm(folder, { recursive: true }));
  });

  it('calls a Unix socket that is gone transient', async () => {
    const host = await mkdtemp(join(tmpdir(), 'cqs-pipeline-no-socket-'));
    const error = await rejectionOf(busOn(poolWith({ connectionString: undefined, host }), [Slow]).send(Slow));
    await rm(host, { recursive: true });
    expect(error).to.be.instanceOf(TransientError);
    expect(error.cause.code).to.equal('ENOENT');
  });

  it('survives a backend that ends just as the pool hands its connection on', async () => {
    const pool = poolWith({ max: 1 }).on('error', () => {});
    const Attempt = operation('Attempt', (_, context) => context.attempt);
    const held: any = await pool.connect();
    const sending = busOn(pool, [Attempt], retry({ delayMs: 0 })).send(Attempt);
    await until(() => pool.waitingCount === 1);

    // The answer to a statement and the server's last words reach the driver in one read, as they can under load.
    const { stream } = held.connection;
    const [parse] = stream.listeners('data');
    const chunks: Buffer[] = [];
    stream.removeAllListeners('data').on('data', (chunk) => chunks.push(chunk));
    stream.prependOnceListener('end', () => parse(Buffer.concat(chunks)));
    held.query('SELECT 1', () => held.release());
    await until(() => chunks.length > 0);
    await admin.client.query('SELECT pg_terminate_backend($1)', [held.processID]);
    expect(await sending).to.equal(2);
  });
});
