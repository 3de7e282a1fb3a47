import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Timeout, TimeoutError, timeout, transaction } from 'cqs-pipeline';
import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { poolOn } from '../../adapters/postgres/databases';
import { busOf, gate, operation, rejectionOf } from '../../support/buses';
import { describeWithPostgres } from '../../support/servers';
import { until } from '../../support/servers/until';

describeWithPostgres("an abort, on a runner that is only an ORM's own transaction()", (server) => {
  const database = poolOn(server);
  before(() => database.client.query('CREATE TABLE entries (name text)'));
  beforeEach(() => database.client.query('DELETE FROM entries'));

  const write = ({ transaction }, name) => transaction.handle.execute(sql`INSERT INTO entries VALUES (${name})`);
  function busWith(...handlers) {
    const orm = drizzle({ client: database.client });
    return busOf(handlers, [
      timeout(),
      transaction<any>({ run: (work, { parent }) => (parent ?? orm).transaction(work) }),
    ]);
  }
  async function entries() {
    await until(() => database.client.idleCount === database.client.totalCount);
    return (await database.client.query('SELECT name FROM entries ORDER BY name')).rows.map(({ name }) => name);
  }
  /** A command that waits between its two writes, and takes no notice of its signal. */
  function transfer(marks: any[] = []) {
    const [debited, resume, ended] = [gate(), gate(), gate()];
    const handle = async (_, context) => {
      await write(context, 'debit');
      await (debited.open(), resume.opened);
      await write(context, 'credit').finally(ended.open);
    };
    return { Transfer: operation('Transfer', handle, { marks }), debited, resume, ended };
  }

  for (const manner of ['sent', 'nested']) {
    it(`lets the caller go at once, and commits no later write of a command that is ${manner}`, async () => {
      const { Transfer, debited, resume, ended } = transfer();
      const Outer = operation('Outer', (_, { send }) => send(Transfer));
      const caller = new AbortController();
      const sending = busWith(Transfer, Outer).send(
        manner === 'sent' ? Transfer : Outer,
        {},
        { signal: caller.signal },
      );
      await debited.opened;
      caller.abort('gone');
      expect(await rejectionOf(sending)).to.equal('gone');
      await (resume.open(), ended.opened);
      expect(await entries()).to.eql([]);
    });
  }

  it('commits no write that follows a timeout', async () => {
    const { Transfer, resume, ended } = transfer([Timeout({ ms: 300 })]);
    expect(await rejectionOf(busWith(Transfer).send(Transfer))).to.be.instanceOf(TimeoutError);
    await (resume.open(), ended.opened);
    expect(await entries()).to.eql([]);
  });

  it("keeps the sender's writes, and none of a nested command that timed out", async () => {
    const { Transfer, debited, resume, ended } = transfer([Timeout({ ms: 300 })]);
    const Outer = operation('Outer', async (_, context) => {
      await write(context, (await context.trySend(Transfer)).error.code);
      await ended.opened;
    });
    void debited.opened.then(() => sleep(350)).then(resume.open);
    await busWith(Transfer, Outer).send(Outer);
    expect(await entries()).to.eql(['timeout']);
  });

  it('commits no part of a nested command that was not awaited', async () => {
    const { Transfer, debited, resume, ended } = transfer();
    const Outer = operation('Outer', async (_, context) => {
      await write(context, 'sender');
      context.send(Transfer).catch(() => {});
      await debited.opened;
      setTimeout(resume.open, 30);
    });
    await busWith(Transfer, Outer).send(Outer);
    await ended.opened;
    expect(await entries()).to.eql(['sender']);
  });
});

describe('an abort of a handler that never ends', () => {
  async function abortOn(more) {
    const [trace, caller] = [[] as string[], new AbortController()];
    const Hangs = operation('Hangs', (_, { transaction }) => {
      transaction.afterEnd((outcome) => trace.push(outcome));
      return (caller.abort('gone'), gate().opened);
    });
    const runner = { run: (work) => work('handle').finally(() => trace.push('work ended')), ...more };
    expect(await rejectionOf(busOf([Hangs], [transaction(runner)]).send(Hangs, {}, caller))).to.equal('gone');
    return trace;
  }

  it('settles the fate of its writes before the caller hears', async () => {
    expect(await abortOn({})).to.eql(['rolledBack']);
  });

  it('ends the work at once if the runner guards its statements', async () => {
    expect(await abortOn({ guardsStatements: true })).to.eql(['work ended', 'rolledBack']);
  });
});
