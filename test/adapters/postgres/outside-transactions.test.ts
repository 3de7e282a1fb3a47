import { expect } from 'chai';
import { DomainEvent, Handles, Query, Skip, Timeout, TimeoutError } from 'cqs-pipeline';
import { createBus, exceptionHandling, timeout, transaction } from 'cqs-pipeline';
import { Database, postgresTransactions } from 'cqs-pipeline/postgres';
import { container, injectable } from 'tsyringe';
import { busOf, gate, operation, rejectionOf } from '../../support/buses';
import { describeWithPostgres } from '../../support/servers';
import { poolOn, untilSleeping } from './databases';

for (const way of ['Database', 'the pool']) {
  describeWithPostgres(`statements outside a transaction, through ${way}`, (server) => {
    const database = poolOn(server);
    const statement = `SELECT pg_sleep(600) AS outside_${process.pid}`;
    let transactions, pool, caller;
    const ids = async () => (await database.client.query('SELECT id FROM notes ORDER BY id')).rows.map(({ id }) => id);
    class Happened extends DomainEvent {}

    @injectable()
    class Notes {
      constructor(private readonly db: Database) {}
      async run(text) {
        await (pool ?? this.db).query(text);
      }
      /** The caller leaves during the first write. */
      async addTwo() {
        await Promise.all([this.run('INSERT INTO notes VALUES (1)'), caller.abort('gone')]);
        await this.run('INSERT INTO notes VALUES (2)');
      }
    }

    function handlerWithNotes(Message, handle, marks: any[] = []) {
      @Handles(Message)
      class Handler {
        constructor(readonly notes: Notes) {}
        handle() {
          return handle(this.notes);
        }
      }
      return Reflect.decorate(marks, Handler) as any;
    }

    before(async () => {
      await database.client.query('CREATE TABLE notes (id int)');
      transactions = postgresTransactions(database.client);
      if (way === 'the pool') pool = transactions.pool;
    });
    beforeEach(async () => {
      caller = new AbortController();
      await database.client.query('DELETE FROM notes');
    });
    const send = (handlers, ...more) =>
      busOf(handlers, [...more, timeout({ ms: 20_000 }), transaction(transactions)]).send(
        handlers[0],
        {},
        { signal: caller.signal },
      );

    it("keeps a listener's writes when the caller leaves", async () => {
      const Publish = operation('Publish', (_, { publish }) => publish(new Happened()));
      await send([Publish, handlerWithNotes(Happened, (notes) => notes.addTwo())]);
      expect(await ids()).to.eql([1, 2]);
    });

    it('never halves a command that skips the transaction', async () => {
      const Loose = operation('Loose');
      Loose.Handler = handlerWithNotes(Loose, (notes) => notes.addTwo(), [Skip('transaction')]);
      await send([Loose]);
      expect(await ids()).to.eql([1, 2]);
    });

    for (const stage of ['observe', 'app', 'cache']) {
      it(`lets a decorator of the stage ${stage} record a query that was aborted`, async () => {
        const Left = operation('Left', (_, { signal }) => (caller.abort('gone'), signal.throwIfAborted()), {
          base: Query,
        });
        function wrap(next, { inject }) {
          const notesFor = inject(Notes);
          return async (message, context) => {
            const notes = notesFor(context);
            try {
              return await next(message, context);
            } finally {
              await notes.run('INSERT INTO notes VALUES (1)');
            }
          };
        }
        expect([await rejectionOf(send([Left], { name: 'trail', stage, wrap })), await ids()]).to.eql(['gone', [1]]);
      });
    }

    it('cancels the statement of a listener whose time is up', async () => {
      const reported = gate();
      const Publish = operation('Publish', (_, { publish }) => publish(new Happened()));
      const Listener = handlerWithNotes(Happened, (notes) => notes.run(statement), [Timeout({ ms: 300 })]);
      await send([Publish, Listener], exceptionHandling({ onError: reported.open }));
      expect(await reported.opened).to.be.instanceOf(TimeoutError);
      await untilSleeping(database.client, statement, 0);
    });

    it("cancels a service's statement within a query, and keeps its writes elsewhere", async () => {
      const Slow = operation('Slow', undefined, { base: Query });
      const bus = createBus({
        handlers: [handlerWithNotes(Slow, (notes) => notes.run(statement))],
        services: [Notes],
        decorators: [transaction(transactions)],
        container: container.createChildContainer(),
      });
      const leaving = rejectionOf(bus.send(Slow, {}, { signal: caller.signal }));
      await untilSleeping(database.client, statement, 1);
      caller.abort('gone');
      expect(await leaving).to.equal('gone');
      await untilSleeping(database.client, statement, 0);

      caller = new AbortController();
      await bus.resolve(Notes, { signal: caller.signal }).addTwo();
      expect(await ids()).to.eql([1, 2]);
    });

    if (way === 'Database') {
      it('adds nothing to what explain shows', () => {
        const handlers = [operation('Write'), operation('Read', undefined, { base: Query })];
        const explained = (runner) =>
          handlers.map((Message) => busOf(handlers, [transaction(runner)]).explain(Message));
        expect(explained(transactions)).to.eql(explained({ run: (work) => work() }));
      });
      return;
    }

    it('lets afterEnd write after an abort', async () => {
      const Left = operation('Left', (_, context) => {
        context.transaction.afterEnd(() => pool.query('INSERT INTO notes VALUES (1)'));
        caller.abort('gone');
      });
      expect([await rejectionOf(send([Left])), await ids()]).to.eql(['gone', [1]]);
    });

    it("runs a command that skips the transaction in its sender's only if that sent it by its context", async () => {
      const Loose = operation('Loose', ({ id }) => pool.query('INSERT INTO notes VALUES ($1)', [id]), {
        marks: [Skip('transaction')],
      });
      const Outer = operation('Outer', async (_, context) => {
        await context.send(Loose, { id: 1 });
        await bus.send(Loose, { id: 2 });
        throw new Error('late');
      });
      const bus = busOf([Outer, Loose], [transaction(transactions)]);
      await rejectionOf(bus.send(Outer));
      expect(await ids()).to.eql([2]);
    });
  });
}
