import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { DomainEvent, Idempotent, Isolation, Named, Query, Timeout, TimeoutError } from 'cqs-pipeline';
import { idempotency, retry, timeout, transaction } from 'cqs-pipeline';
import { postgresIdempotencyStore } from 'cqs-pipeline/postgres';
import { busOf, gate, handlerOf, operation, rejectionOf } from '../../../support/buses';
import { describeEachDatabase, untilSleeping } from '../databases';
import { NOTES_TABLE, openOrm, orms, type Notes } from './orms';

/** ORMs wrap what the pool throws. */
const storyOf = (error) => (error ? `${error.message}\n${storyOf(error.cause)}` : '');

for (const [name, orm] of Object.entries(orms)) {
  if (orm.needsNewerPg) continue;
  describeEachDatabase(name, (database) => contract(orm, database), { max: 5 });
}

function contract(orm, database) {
  /** PGlite runs one transaction at a time, and cannot stop a statement. */
  const itOnServer = (title, test) => database.isServer && it(title, test);
  let notes: Notes;
  let busWith;
  const ids = async () => (await database.client.query('SELECT id FROM notes ORDER BY id')).rows.map(({ id }) => id);
  const run = (handle, options?, marks: any[] = []) => {
    const Run = operation('Run', handle, { marks });
    return busWith(Run).send(Run, {}, options);
  };
  const Add = operation('Add', async ({ id, fails }) => {
    await notes.add(id);
    await notes.add(id + 1);
    if (fails) throw new Error('refused');
  });

  before(async function () {
    this.timeout(120_000);
    await database.client.query(NOTES_TABLE);
    const store = postgresIdempotencyStore(database.client);
    await store.migrate();
    const opened = await openOrm(orm, database.client);
    notes = opened.notes;
    const decorators = [retry({ attempts: 20, delayMs: 1, maxDelayMs: 20 }), timeout(), idempotency({ store })];
    busWith = (...handlers) =>
      busOf([Add, ...handlers], [...decorators, transaction(opened.transactions), ...opened.decorators]);
  });
  beforeEach(() => database.client.query('DELETE FROM notes'));

  it('commits a command that succeeds, and rolls back one that fails', async () => {
    await busWith().send(Add, { id: 10 });
    expect((await rejectionOf(busWith().send(Add, { id: 20, fails: true }))).message).to.equal('refused');
    expect(await ids()).to.eql([10, 11]);
  });

  it('shares the transaction with Database and with a nested query', async () => {
    const Likes = operation('Likes', () => notes.likesOf(1), { base: Query });
    const Like = operation('Like', async (_, { transaction: { handle }, send }) => {
      await notes.add(1);
      await handle.query('UPDATE notes SET likes = 7');
      return send(Likes);
    });
    expect(await busWith(Like, Likes).send(Like)).to.equal(7);
  });

  if (orm === orms.MikroORM) {
    it('keeps its own parsers of dates', async () => {
      expect(await run(() => notes.raw("SELECT date '2020-01-02' AS day"))).to.eql([{ day: '2020-01-02' }]);
    });
  }

  it('runs a statement that the handler only returns in the transaction', async () => {
    await rejectionOf(
      run((_, context) => {
        context.transaction.beforeCommit(() => Promise.reject(new Error()));
        return notes.add(1);
      }),
    );
    expect(await ids()).to.eql([]);
  });

  it('undoes only a nested command that fails and is caught', async () => {
    await run(async (_, { send }) => {
      await notes.add(1);
      await rejectionOf(send(Add, { id: 10, fails: true }));
      await send(Add, { id: 20 });
      await notes.add(2);
    });
    expect(await ids()).to.eql([1, 2, 20, 21]);
  });

  it('keeps what a sender writes beside nested commands that fail', async () => {
    await run(async (_, { send }) => {
      const nested = [10, 20, 30].map((id) => send(Add, { id, fails: id !== 20 }).catch(() => {}));
      for (const id of [1, 2, 3]) await notes.add(id);
      await Promise.all(nested);
    });
    expect(await ids()).to.eql([1, 2, 3, 20, 21]);
  });

  it('never reports a success that a caught unique violation has undone', async () => {
    let heard = 0;
    class Added extends DomainEvent {}
    const Careless = operation('Careless', async (_, { publish }) => {
      await notes.add(1);
      await rejectionOf(notes.add(1));
      await publish(new Added());
    });
    const Listener = handlerOf(Added, () => void heard++);
    const sending = busWith(Careless, Listener).send(Careless);
    if (orm.guardsWrites) await sending;
    else expect((await rejectionOf(sending)).message).to.contain('A statement failed and the work went on');
    expect([await ids(), heard]).to.eql(orm.guardsWrites ? [[1], 1] : [[], 0]);
  });

  for (const cause of ['an abort', 'a timeout']) {
    /** Runs the handler, and ends its attempt once `reached` has resolved. */
    async function interrupt(handle, reached) {
      const caller = new AbortController();
      const marks = cause === 'a timeout' ? [Timeout({ ms: 400 })] : [];
      const failing = rejectionOf(run(handle, { signal: caller.signal }, marks));
      if (cause === 'a timeout') return expect(await failing).to.be.instanceOf(TimeoutError);
      await reached();
      caller.abort('gone');
      expect(await failing).to.equal('gone');
    }

    it(`commits nothing after ${cause} between statements`, async () => {
      const [begun, resume, refused] = [gate(), gate(), gate()];
      async function handle() {
        await notes.add(1);
        begun.open();
        await resume.opened;
        await notes.add(2).then(refused.fail, refused.open);
      }
      await interrupt(handle, () => begun.opened);
      resume.open();
      await refused.opened;
      expect(await ids()).to.eql([]);
    });

    itOnServer(`cancels the statement and commits nothing after ${cause} within one`, async () => {
      const statement = `SELECT pg_sleep(600) AS in_orm_${process.pid}`;
      const refused = gate();
      async function handle() {
        await notes.add(1);
        await rejectionOf(notes.raw(statement));
        await notes.add(2).then(refused.fail, refused.open);
      }
      await interrupt(handle, () => untilSleeping(database.client, statement, 1));
      await refused.opened;
      await untilSleeping(database.client, statement, 0);
      expect(await ids()).to.eql([]);
    });
  }

  itOnServer('cancels the statement of a query that is aborted', async () => {
    const [statement, caller] = [`SELECT pg_sleep(600) AS in_query_${process.pid}`, new AbortController()];
    const Slow = operation('Slow', () => notes.raw(statement), { base: Query });
    const failing = rejectionOf(busWith(Slow).send(Slow, {}, { signal: caller.signal }));
    await untilSleeping(database.client, statement, 1);
    caller.abort(new Error('gone'));
    expect(storyOf(await failing)).to.contain('gone');
    await untilSleeping(database.client, statement, 0);
  });

  it('refuses a statement that a command leaves behind', async () => {
    const resume = gate();
    let late;
    await run(() => void (late = resume.opened.then(() => notes.add(1))));
    resume.open();
    expect(storyOf(await rejectionOf(late))).to.contain('The transaction has ended');
    expect(await ids()).to.eql([]);
  });

  it('gives five for five serializable increments under retry()', async () => {
    await database.client.query('INSERT INTO notes VALUES (1)');
    const allHaveRead = gate();
    let reads = 0;
    async function like() {
      const likes = await notes.likesOf(1);
      if (++reads === 5 || !database.isServer) allHaveRead.open();
      await allHaveRead.opened;
      await notes.setLikes(1, likes! + 1);
    }
    await Promise.all(Array.from({ length: 5 }, () => run(like, {}, [Isolation('serializable')])));
    expect((await database.client.query('SELECT likes FROM notes')).rows).to.eql([{ likes: 5 }]);
  });

  it('has one effect for five calls under one key', async () => {
    let runs = 0;
    const Once = operation('Once', () => notes.add(++runs).then(() => runs), { marks: [Idempotent()] });
    Named('once')(Once);
    const bus = busWith(Once);
    const results = await Promise.all(Array.from({ length: 5 }, () => bus.send(Once, {}, { idempotencyKey: 'key' })));
    expect([results, await ids()]).to.eql([[1, 1, 1, 1, 1], [1]]);
  });

  it('leaves exactly the rows of the 25 of 50 commands at once that succeed, and each reads its own', async () => {
    const Write = operation('Write', async ({ id }) => {
      await notes.add(id);
      expect(await notes.likesOf(id)).to.equal(0);
      if (id % 2) throw new Error('odd');
      return 'even';
    });
    const bus = busWith(Write);
    const all = [...Array(50).keys()];
    const outcomes = await Promise.all(all.map((id) => bus.send(Write, { id }).catch(({ message }) => message)));
    expect(outcomes).to.eql(all.map((id) => (id % 2 ? 'odd' : 'even')));
    expect(await ids()).to.eql(all.filter((id) => id % 2 === 0));
  });

  itOnServer('keeps the reads of one tick each in its own transaction', async () => {
    const allHaveWritten = gate();
    let writes = 0;
    const reading = [1, 2, 3, 4].map((id) =>
      run(async () => {
        await notes.add(id);
        if (++writes === 4) allHaveWritten.open();
        await allHaveWritten.opened;
        return notes.likesOf(id);
      }),
    );
    expect(await Promise.all(reading)).to.eql([0, 0, 0, 0]);
  });

  describe('with a transaction of its own', () => {
    const adding = (id, fails?) => async (own: Notes) => {
      await own.add(id);
      await sleep(1);
      await own.add(id + 1);
      if (fails) throw new Error('own');
    };

    it('makes it a savepoint, which the command can undo', async () => {
      async function handle(id, fails?) {
        await notes.transaction(adding(id));
        await rejectionOf(notes.transaction((own) => own.add(id + 5).then(() => own.add(id))));
        await notes.add(id + 2);
        if (fails) throw new Error('late');
      }
      await run(() => handle(10));
      expect((await rejectionOf(run(() => handle(20, true)))).message).to.equal('late');
      expect(await ids()).to.eql([10, 11, 12]);
    });

    it('lets several at once take turns, with each other and with plain statements', async () => {
      await run(() =>
        Promise.allSettled([...[10, 20, 30].map((id) => notes.transaction(adding(id, id !== 20))), notes.add(1)]),
      );
      expect(await ids()).to.eql([1, 20, 21]);
    });

    it('runs a nested command and a plain statement that it waits for', async () => {
      await run((_, { send }) =>
        notes.transaction(async (own) => {
          await own.add(1);
          await notes.add(2);
          await send(Add, { id: 10 });
          await rejectionOf(send(Add, { id: 20, fails: true }));
        }),
      );
      expect(await ids()).to.eql([1, 2, 10, 11]);
    });

    it("refuses an isolation level other than the command's", async () => {
      const handle = () => notes.transaction(adding(10), 'serializable');
      expect(storyOf(await rejectionOf(run(handle)))).to.contain("Put @Isolation('serializable') on the command");
      await run(handle, {}, [Isolation('serializable')]);
      expect(await ids()).to.eql([10, 11]);
    });

    it('makes it a real one outside a command', async () => {
      const Outside = operation(
        'Outside',
        async () => {
          await notes.transaction(adding(10), 'serializable');
          return (await rejectionOf(notes.transaction(adding(20, true)))).message;
        },
        { base: Query },
      );
      expect([await busWith(Outside).send(Outside), await ids()]).to.eql(['own', [10, 11]]);
    });
  });
}
