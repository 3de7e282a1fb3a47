import { expect } from 'chai';
import { BrokenRuleError, Command, DomainEvent, Handles, Query, Rules, TransientError } from 'cqs-pipeline';
import { exceptionHandling, retry, transaction, validation } from 'cqs-pipeline';
import { Database, postgresTransactions } from 'cqs-pipeline/postgres';
import { Client, Pool } from 'pg';
import { inject, injectable, singleton } from 'tsyringe';
import { busOf, gate, handlerOf, operation, problemsOf, rejectionOf } from '../../support/buses';
import { describeEachDatabase } from './databases';

const sql = (context, text, values?) => context.transaction.handle.query(text, values);
const note = (context, text) => sql(context, 'INSERT INTO notes VALUES ($1)', [text]);
const raise = (state) => `DO $$ BEGIN RAISE EXCEPTION USING ERRCODE = '${state}'; END $$`;

describeEachDatabase('postgresTransactions', (database) => {
  const busWith = (handlers, options?, ...more) =>
    busOf(handlers, [transaction(postgresTransactions(database.client, options)), retry({ delayMs: 0 }), ...more]);
  const notes = async () => (await database.client.query('SELECT text FROM notes ORDER BY 1')).rows.map((r) => r.text);
  const Note = operation('Note', async ({ text, fails }, context) => {
    await note(context, `${text} 1`);
    await note(context, `${text} 2`);
    if (fails) throw new Error(text);
  });

  before(() => database.client.query('CREATE TABLE notes (text text UNIQUE DEFERRABLE)'));
  beforeEach(() => database.client.query('DELETE FROM notes'));

  it('commits a command that succeeds, and rolls back one that fails', async () => {
    const bus = busWith([Note]);
    await bus.send(Note, { text: 'a' });
    expect((await rejectionOf(bus.send(Note, { text: 'b', fails: true }))).message).to.equal('b');
    expect(await notes()).to.eql(['a 1', 'a 2']);
  });

  describe('by injection', () => {
    @injectable()
    class Notes {
      constructor(@inject(Database) readonly db: Database) {}
      add = (text) => this.db.query('INSERT INTO notes VALUES ($1)', [text]);
      count = async () => (await this.db.query('SELECT * FROM notes')).rowCount;
    }
    @injectable()
    class NotesRule {
      constructor(readonly notes: Notes) {}
      async check() {
        await this.notes.add('rule');
        return (await this.notes.count()) === 1;
      }
    }
    class Count extends Query<number> {}
    @Handles(Count)
    class CountHandler {
      constructor(readonly notes: Notes) {}
      handle = () => this.notes.count();
    }
    class Add extends Command<number> {}
    @Handles(Add)
    @Rules(NotesRule)
    class AddHandler {
      constructor(readonly notes: Notes) {}
      async handle(_, context) {
        await this.notes.add('handler');
        return context.send(Count);
      }
    }

    it('gives rules, repositories and nested queries the transaction, and other queries the pool', async () => {
      const bus = busWith([AddHandler, CountHandler], {}, validation());
      expect(await bus.send(Add)).to.equal(2);
      expect(await bus.send(Count)).to.equal(2);
    });

    it('undoes what a broken rule wrote', async () => {
      await database.client.query("INSERT INTO notes VALUES ('earlier')");
      expect(await rejectionOf(busWith([AddHandler, CountHandler], {}, validation()).send(Add))).to.be.instanceOf(
        BrokenRuleError,
      );
      expect(await notes()).to.eql(['earlier']);
    });

    it('gives the pool on a bus without transactions', async () => {
      expect(await busWith([AddHandler, CountHandler], {}, validation()).without('transaction').send(Add)).to.equal(2);
    });

    it('refuses a singleton that would keep it', () => {
      @singleton()
      @Handles(Count)
      class Keeper {
        constructor(readonly db: Database) {}
        handle = () => 0;
      }
      expect(problemsOf(() => busWith([Keeper]))[0]).to.contain('The singleton Keeper would keep Database');
    });
  });

  it('gives each attempt a transaction of its own, and does not retry inside one', async () => {
    const trace: string[] = [];
    const Inner = operation('Inner', () => {
      if (trace.push('inner') === 2) throw new TransientError();
    });
    const Outer = operation('Outer', async (_, context) => {
      trace.push('outer');
      await note(context, `attempt ${context.attempt}`);
      await context.send(Inner);
    });
    await busWith([Outer, Inner]).send(Outer);
    expect(trace).to.eql(['outer', 'inner', 'outer', 'inner']);
    expect(await notes()).to.eql(['attempt 2']);
  });

  it('rolls a nested command back with its sender', async () => {
    const Outer = operation('Outer', async (_, context) => {
      await context.send(Note, { text: 'a' });
      throw new Error('late');
    });
    await rejectionOf(busWith([Outer, Note]).send(Outer));
    expect(await notes()).to.eql([]);
  });

  it('undoes only the nested commands that fail, though all run at once with statements of the sender', async () => {
    const Middle = operation('Middle', async (_, context) => {
      await context.send(Note, { text: 'deep' });
      await sql(context, 'SELECT 1 / 0');
    });
    const Outer = operation('Outer', async (_, context) => {
      const sends = ['a', 'b', 'c'].map((text) => context.send(Note, { text, fails: text !== 'b' }));
      const own = (async () => {
        for (const text of ['x', 'y', 'z']) await note(context, text);
      })();
      return (await Promise.allSettled([...sends, context.send(Middle), own])).map(({ status }) => status[0]).join('');
    });
    expect(await busWith([Outer, Middle, Note]).send(Outer)).to.equal('rfrrf');
    expect(await notes()).to.eql(['b 1', 'b 2', 'x', 'y', 'z']);
  });

  it('commits no half of a nested command that was not awaited, and refuses its later statements', async () => {
    const [begun, resume, refused] = [gate(), gate(), gate()];
    let stray;
    const Slow = operation('Slow', async (_, context) => {
      await note(context, 'first half');
      begun.open();
      await resume.opened;
      await note(context, 'second half').then(refused.fail, refused.open);
    });
    const Outer = operation('Outer', async (_, context) => {
      await note(context, 'outer');
      stray = [rejectionOf(context.send(Slow)), rejectionOf(context.send(Note, { text: 'queued' }))];
      await begun.opened;
    });
    await busWith([Outer, Slow, Note]).send(Outer);
    resume.open();
    for (const error of await Promise.all<any>(stray)) {
      expect(error.message).to.equal(
        'The transaction of Outer ended before work that was nested in it. Await every nested send.',
      );
    }
    expect(((await refused.opened) as Error).message).to.contain('The transaction has ended, so the statement was not');
    expect(await notes()).to.eql(['outer']);
  });

  it('runs statements that were not awaited before the commit, and drops them after a failure', async () => {
    const Hasty = operation('Hasty', ({ text, fails }, context) => {
      for (const n of [1, 2, 3]) note(context, `${text} ${n}`).catch(() => {});
      if (fails) throw new Error();
    });
    const bus = busWith([Hasty]);
    await bus.send(Hasty, { text: 'a' });
    await rejectionOf(bus.send(Hasty, { text: 'b', fails: true }));
    expect(await notes()).to.eql(['a 1', 'a 2', 'a 3']);
  });

  it('fails a command that swallowed a failed statement, nested or not', async () => {
    const Careless = operation('Careless', async (_, context) => {
      await note(context, 'lost');
      await sql(context, 'SELECT 1 / 0').catch(() => {});
    });
    const Outer = operation('Outer', async (_, context) => {
      const error = await rejectionOf(context.send(Careless));
      await note(context, 'kept');
      return error;
    });
    const bus = busWith([Careless, Outer]);
    for (const error of [await rejectionOf(bus.send(Careless)), await bus.send(Outer)]) {
      expect(error.message).to.contain('A statement failed and the work went on');
      expect(error.cause.code).to.equal('22012');
    }
    expect(await notes()).to.eql(['kept']);
  });

  it('commits nothing if a savepoint cannot be rolled back to', async () => {
    const Meddler = operation('Meddler', async (_, context) => {
      await note(context, 'partial');
      await sql(context, 'RELEASE SAVEPOINT cqs_pipeline_1');
      throw new Error();
    });
    const Outer = operation('Outer', (_, context) => context.send(Meddler).catch(() => {}));
    expect((await rejectionOf(busWith([Outer, Meddler]).send(Outer))).code).to.equal('3B001');
    expect(await notes()).to.eql([]);
  });

  for (const state of ['40001', '40P01']) {
    it(`starts over after ${state}, though the sender caught it`, async () => {
      let calls = 0;
      const Inner = operation('Inner', (_, context) => ++calls === 1 && sql(context, raise(state)));
      const Outer = operation('Outer', async (_, context) => {
        await note(context, `attempt ${context.attempt}`);
        await context.send(Inner).catch(() => {});
      });
      await busWith([Outer, Inner]).send(Outer);
      expect(await notes()).to.eql(['attempt 2']);
    });
  }

  it('passes on a refusal of the commit as it is, and does not retry', async () => {
    let calls = 0;
    const Twice = operation('Twice', async (_, context) => {
      await sql(context, 'SET CONSTRAINTS ALL DEFERRED');
      await sql(context, "INSERT INTO notes VALUES ('a'), ('a')");
      calls++;
    });
    expect((await rejectionOf(busWith([Twice]).send(Twice))).code).to.equal('23505');
    expect([calls, await notes()]).to.eql([1, []]);
  });

  it('rolls back at once on an abort, and refuses the statements of the handler that goes on', async () => {
    const [controller, resume, refused] = [new AbortController(), gate(), gate()];
    const Stuck = operation('Stuck', async (_, context) => {
      await note(context, 'before');
      controller.abort(new Error('gone'));
      await resume.opened;
      await note(context, 'after').then(refused.fail, refused.open);
    });
    const error = await rejectionOf(busWith([Stuck]).send(Stuck, {}, { signal: controller.signal }));
    expect([error.message, await notes()]).to.eql(['gone', []]);
    resume.open();
    await refused.opened;
    expect(await notes()).to.eql([]);
  });

  it('keeps other calls out of an open transaction', async () => {
    const [begun, resume] = [gate(), gate()];
    const Open = operation('Open', async (_, context) => {
      await note(context, 'uncommitted');
      begun.open();
      await resume.opened;
      throw new Error();
    });
    const failing = rejectionOf(busWith([Open]).send(Open));
    await begun.opened;
    const pool = postgresTransactions(database.client).fallback!;
    const others = [pool.query("INSERT INTO notes VALUES ('other')"), pool.query("SELECT FROM notes WHERE text > 'p'")];
    setImmediate(resume.open);
    expect((await Promise.all([...others, failing]))[1].rowCount).to.equal(0);
    expect(await notes()).to.eql(['other']);
  });

  it('lets listeners see the committed writes, outside the transaction', async () => {
    let seen;
    class Noted extends DomainEvent {}
    const Listener = handlerOf(Noted, async (_, context) => void (seen = [context.transaction, await notes()]));
    const Publish = operation('Publish', (_, context) => note(context, 'a').then(() => context.publish(new Noted())));
    await busWith([Publish, Listener]).send(Publish);
    expect(seen).to.eql([undefined, ['a']]);
  });

  it('sets the isolation level', async () => {
    const Show = operation('Show', async (_, context) => (await sql(context, 'SHOW transaction_isolation')).rows[0]);
    for (const isolation of ['serializable', 'repeatable read', undefined]) {
      expect(await busWith([Show], { isolation }).send(Show)).to.eql({
        transaction_isolation: isolation ?? 'read committed',
      });
    }
  });
});

describe('postgresTransactions, misused', () => {
  it('refuses a single client and an unknown isolation level', () => {
    for (const client of [new Client(), undefined]) {
      expect(problemsOf(() => postgresTransactions(client as any))).to.eql([
        'postgresTransactions() takes a Pool of pg, or a PGlite. A single Client cannot serve it.',
      ]);
    }
    expect(problemsOf(() => postgresTransactions(new Pool(), { isolation: 'serializable; --' as any }))[0]).to.contain(
      "Give 'read committed', 'repeatable read' or 'serializable'.",
    );
  });

  it('says what is missing when no decorator supplies Database', async () => {
    class Ask extends Query<void> {}
    @Handles(Ask)
    class AskHandler {
      constructor(readonly db: Database) {}
      handle() {}
    }
    const error = await rejectionOf(busOf([AskHandler], [exceptionHandling()]).send(Ask));
    expect(error.message).to.contain('Add transaction(postgresTransactions(pool)) to "decorators".');
  });
});
