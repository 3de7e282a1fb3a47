import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';
import { Idempotent, Named, idempotency, retry, transaction } from 'cqs-pipeline';
import { postgresIdempotencyStore, postgresTransactions } from 'cqs-pipeline/postgres';
import fc from 'fast-check';
import { busOf, operation } from '../../support/buses';
import { describeWithPostgres } from '../../support/servers';
import { cutAround, watchStatements } from './cuts';
import { poolOn } from './databases';

describeWithPostgres('PostgreSQL under load', function (this: Mocha.Suite, server) {
  this.timeout(180_000);
  const admin = poolOn(server);
  const rowsOf = async (text) => (await admin.client.query(text)).rows;
  before(() => admin.client.query('CREATE TABLE payments (id serial, key text)'));
  beforeEach(() => admin.client.query('DELETE FROM payments'));

  /** Gives a function that sets the process to work, and gives its results if it lives to have any. */
  async function startPayer() {
    const child = fork(join(__dirname, 'fixtures/payer.js'), [server.url]);
    const closed = once(child, 'close');
    await Promise.race([once(child, 'message'), closed.then(() => expect.fail('the process did not start'))]);
    return async (order) => {
      let results;
      child.on('message', (message) => (results = message)).send(order);
      await closed;
      return results;
    };
  }

  it('has 50 effects when two processes race 200 repeats of each of 50 keys', async () => {
    const keys = Array.from({ length: 50 }, (_, n) => `key ${n}`);
    const payers = await Promise.all([startPayer(), startPayer()]);
    const results = await Promise.all(payers.map((pay) => pay({ keys, repeats: 200 })));
    const payments = await rowsOf('SELECT key, id FROM payments');
    expect(payments).to.have.length(50);
    const expected = Object.fromEntries(payments.map(({ key, id }) => [key, [id]]));
    expect(results).to.eql([expected, expected]);
  });

  it('has one effect when a process is killed at any of its statements, and another repeats the command', async () => {
    const keys: string[] = [];
    const effects: number[] = [];
    for (let results; !results;) {
      const statementsToLive = keys.push(`crash ${keys.length}`) - 1;
      results = await (await startPayer())({ keys: keys.slice(-1), repeats: 1, statementsToLive });
      effects.push((await rowsOf('SELECT FROM payments')).length);
    }
    expect(effects).to.eql([0, 0, 0, 0, 0, 0, 1, 2]);
    await (
      await startPayer()
    )({ keys, repeats: 1 });
    expect((await rowsOf('SELECT key FROM payments ORDER BY key')).map(({ key }) => key)).to.eql(keys);
  });

  describe('with connections cut at random', () => {
    const victim = poolOn(server, { max: 8 });

    it('keeps the total of concurrent transfers under SERIALIZABLE, and makes each once', async () => {
      await admin.client.query('CREATE TABLE accounts AS SELECT id, 1000 AS balance FROM generate_series(0, 9) id');
      const store = postgresIdempotencyStore(victim.client);
      await store.migrate();
      const dice = fc.sample(fc.noBias(fc.nat(99)), { seed: 5, numRuns: 5000 });
      let rolls = 0;
      const cuts = new Set<string>();
      victim.client.on('acquire', (client) =>
        watchStatements(client, (text) => {
          const roll = dice[rolls++ % dice.length];
          if (roll >= (text === 'COMMIT' ? 20 : 2)) return;
          const moment = roll % 2 ? 'before' : 'after';
          cuts.add(`${moment} ${text === 'COMMIT' ? text : 'another'}`);
          cutAround(client, moment);
        }),
      );

      // Read and then write: without isolation, this loses updates.
      const Book = operation('Book', async ({ id, amount }, { transaction: { handle } }) => {
        const [{ balance }] = (await handle.query('SELECT balance FROM accounts WHERE id = $1', [id])).rows;
        await handle.query('UPDATE accounts SET balance = $2 WHERE id = $1', [id, balance + amount]);
      });
      const move = ({ from, to, amount }, { send }) =>
        Promise.all([send(Book, { id: from, amount: -amount }), send(Book, { id: to, amount })]);
      const Transfer = operation('Transfer', move, { marks: [Idempotent()] });
      Named('transfer')(Transfer);
      const runner = postgresTransactions(victim.client, { isolation: 'serializable' });
      const bus = busOf(
        [Book, Transfer],
        [transaction(runner), idempotency({ store }), retry({ attempts: 20, delayMs: 2, maxDelayMs: 50 })],
      );

      const transfers = fc.sample(fc.record({ from: fc.nat(9), to: fc.nat(9), amount: fc.nat(50) }), {
        seed: 5,
        numRuns: 200,
      });
      const waiting = [...transfers.entries()];
      async function client() {
        for (let next; (next = waiting.pop());) {
          const outcome: any = await bus.trySend(Transfer, next[1], { idempotencyKey: `transfer ${next[0]}` });
          if (outcome.ok) continue;
          expect(outcome.error.code).to.equal('transient');
          waiting.push(next);
        }
      }
      await Promise.all(Array.from({ length: 8 }, client));

      const expected = Array(10).fill(1000);
      for (const { from, to, amount } of transfers) {
        expected[from] -= amount;
        expected[to] += amount;
      }
      const balances = (await rowsOf('SELECT balance FROM accounts ORDER BY id')).map(({ balance }) => balance);
      expect(balances.reduce((sum, balance) => sum + balance)).to.equal(10_000);
      expect(balances).to.eql(expected);
      expect([...cuts]).to.have.members(['before COMMIT', 'after COMMIT', 'before another', 'after another']);
    });
  });
});
