// SOAK_SEED and SOAK_TRANSFERS give another run, or a longer one. The seed picks the work and its mishaps. Where each
// of them strikes is left to the scheduler.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { DomainEvent, Idempotent, Named, TimeoutError, TransientError } from 'cqs-pipeline';
import { exceptionHandling, idempotency, retry, timeout, transaction } from 'cqs-pipeline';
import { postgresIdempotencyStore, postgresTransactions } from 'cqs-pipeline/postgres';
import fc from 'fast-check';
import { busOf, handlerOf, operation } from '../../support/buses';
import { describeWithPostgres } from '../../support/servers';
import { until } from '../../support/servers/until';
import { poolOn } from './databases';

const seed = Number(process.env.SOAK_SEED ?? 10);
const TRANSFERS = Number(process.env.SOAK_TRANSFERS ?? 240);
const [ACCOUNTS, CALLERS, TIME_LIMIT_MS] = [20, 6, 400];
const APPLICATION = `soak_${process.pid}`;

/** The deferred trigger lets a commit take its time, or lose its backend, as the row says. */
const SCHEMA = `
  CREATE TABLE accounts AS SELECT id, 1000 AS balance FROM generate_series(0, ${ACCOUNTS - 1}) id;
  CREATE TABLE ledger (key int, attempt int, commit_ms int, dies boolean);
  CREATE FUNCTION at_commit() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    PERFORM pg_sleep(new.commit_ms / 1000.0);
    IF new.dies THEN PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(1); END IF;
    RETURN NULL;
  END $$;
  CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON ledger INITIALLY DEFERRED
    FOR EACH ROW EXECUTE FUNCTION at_commit()`;

const mishaps = fc.oneof(
  { weight: 30, arbitrary: fc.constant({}) },
  { weight: 8, arbitrary: fc.record({ abortMs: fc.nat(30), commitMs: fc.nat(15) }) },
  { weight: 8, arbitrary: fc.record({ killMs: fc.nat(30) }) },
  { weight: 1, arbitrary: fc.constant({ stalls: true }) },
  { weight: 1, arbitrary: fc.constant({ commitMs: TIME_LIMIT_MS + 20 }) },
  { weight: 2, arbitrary: fc.constant({ dies: true }) },
  { weight: 2, arbitrary: fc.constant({ losesAnswer: true }) },
);
const account = fc.nat(ACCOUNTS - 1);
const transfers = fc.sample(
  fc.noBias(fc.record({ from: account, to: account, amount: fc.nat(50), mishap: mishaps, isSentTwice: fc.boolean() })),
  { seed, numRuns: TRANSFERS },
);

class Transferred extends DomainEvent {
  constructor(readonly attempt: number) {
    super();
  }
}

describeWithPostgres(`keyed transfers amid terminations, aborts and timeouts (seed ${seed})`, (server) => {
  const admin = poolOn(server);
  const small = poolOn(server, { max: 3, application_name: APPLICATION });
  const rowsOf = async (text, values?) => (await admin.client.query(text, values)).rows;
  const backends = () => rowsOf('SELECT pid, state FROM pg_stat_activity WHERE application_name = $1', [APPLICATION]);

  const heard: number[] = [];
  const reported: number[] = [];
  const seen = new Set<string>();
  /** The first attempt at each transfer takes its mishap from here. */
  const pending = new Map<number, any>(transfers.map(({ mishap }, key) => [key, mishap]));

  async function killBackend(delayMs) {
    await sleep(delayMs);
    const all = await backends();
    if (all.length > 0) await rowsOf('SELECT pg_terminate_backend($1)', [all[delayMs % all.length].pid]);
  }

  /** Closes the socket of the backend's client as the answer to its COMMIT arrives. */
  function loseAnswer(clients, pid) {
    const { stream } = clients.get(pid).connection;
    const [parse] = stream.listeners('data');
    stream.removeAllListeners('data').on('data', (data) => (data.includes('COMMIT') ? stream.destroy() : parse(data)));
  }

  async function openBank() {
    const clients = new Map();
    small.client.on('connect', (client) => clients.set(client.processID, client));
    const store = postgresIdempotencyStore(small.client);
    await store.migrate();
    const transactions = postgresTransactions(small.client);
    const { pool } = transactions;
    let attempts = 0;

    const Book = operation('Book', async ({ id, amount }) => {
      await pool.query('UPDATE accounts SET balance = balance + $2 WHERE id = $1', [id, amount]);
    });
    async function transfer({ key, from, to, amount }, { send, publish, transaction: { handle } }) {
      const { stalls, commitMs = 0, dies = false, losesAnswer } = pending.get(key) ?? {};
      pending.delete(key);
      const attempt = ++attempts;
      await send(Book, { id: from, amount: -amount });
      if (stalls) await pool.query('SELECT pg_sleep(600)');
      await send(Book, { id: to, amount });
      const entry = 'INSERT INTO ledger VALUES ($1, $2, $3, $4) RETURNING pg_backend_pid() AS pid';
      const [{ pid }] = (await handle.query(entry, [key, attempt, commitMs, dies])).rows;
      if (losesAnswer) loseAnswer(clients, pid);
      await publish(new Transferred(attempt));
      return attempt;
    }
    const Transfer = operation('Transfer', transfer, { marks: [Idempotent()] });
    Named('transfer')(Transfer);
    const Listener = handlerOf(Transferred, ({ attempt }) => void heard.push(attempt));
    const onError = ({ events = [] }: any) => void reported.push(...events.map(({ attempt }) => attempt));
    const bus = busOf(
      [Book, Transfer, Listener],
      [
        exceptionHandling({ onError }),
        idempotency({ store }),
        retry({ attempts: 2, delayMs: 1 }),
        timeout({ ms: TIME_LIMIT_MS }),
        transaction(transactions),
      ],
    );

    /** Repeats the call until it has an answer, as a client with a key does. */
    return async function insist(key, signal?: AbortSignal) {
      const { from, to, amount } = transfers[key]!;
      try {
        return await bus.send(Transfer, { key, from, to, amount }, { idempotencyKey: `transfer ${key}`, signal });
      } catch (error) {
        if (error instanceof TimeoutError) seen.add('timeout');
        else if (error instanceof TransientError) seen.add('transient');
        else if (signal?.aborted && error === signal.reason) seen.add('abort');
        else throw error;
        return insist(key);
      }
    };
  }

  it('conserves money, gives each key one effect, accounts for each event and leaks no connection', async function () {
    this.timeout(Math.max(60_000, TRANSFERS * 250));
    await admin.client.query(SCHEMA);
    const insist = await openBank();
    const answers: Set<unknown>[] = [];
    const remaining = transfers.entries();
    async function caller() {
      for (const [key, { mishap, isSentTwice }] of remaining) {
        const { abortMs, killMs } = mishap as any;
        const first = insist(key, abortMs === undefined ? undefined : AbortSignal.timeout(abortMs));
        const sends = Promise.all(isSentTwice ? [first, insist(key)] : [first]);
        answers[key] = new Set((await Promise.all([sends, killMs !== undefined && killBackend(killMs)]))[0]);
      }
    }
    await Promise.all(Array.from({ length: CALLERS }, caller));

    // A backend that the pool has dropped, or one that is still at work, would be a leak.
    await until(async () => {
      const all = await backends();
      return all.length === small.client.idleCount && all.every(({ state }) => state === 'idle');
    });

    const expected = Array(ACCOUNTS).fill(1000);
    for (const { from, to, amount } of transfers) {
      expected[from] -= amount;
      expected[to] += amount;
    }
    expect((await rowsOf('SELECT balance FROM accounts ORDER BY id')).map(({ balance }) => balance)).to.eql(expected);

    const ledger = await rowsOf('SELECT key, attempt FROM ledger ORDER BY key');
    expect(ledger.map(({ key }) => key)).to.eql([...transfers.keys()]);
    const committed = ledger.map(({ attempt }) => attempt);
    expect(answers.map((results) => [...results])).to.eql(committed.map((attempt) => [attempt]));

    const reportedCommits = reported.filter((attempt) => committed.includes(attempt));
    expect([...heard, ...reportedCommits]).to.have.members(committed);
    expect(reportedCommits).not.to.be.empty;
    expect([...seen]).to.include.members(['abort', 'timeout']);
  });
});
