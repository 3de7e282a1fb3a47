import { expect } from 'chai';
import { Command, Cron, DomainEvent, Durable, Handles, Jobs, Named, Query, Skip, Use } from 'cqs-pipeline';
import { durable, only, transaction } from 'cqs-pipeline';
import { pgBossJobs } from 'cqs-pipeline/pg-boss';
import { postgresTransactions } from 'cqs-pipeline/postgres';
import { Pool } from 'pg';
import { injectable, singleton } from 'tsyringe';
import { busOf, handlerOf, problemsOf } from '../support/buses';

@Named('placed')
class Placed extends DomainEvent {}

@Named('purge')
class Purge extends Command {}

describe('the start-up of durable work', () => {
  // It never connects.
  const pool = new Pool();
  const [transacting, storing] = [transaction(postgresTransactions(pool)), durable(pgBossJobs(pool))];
  const on = (Message, ...marks) => handlerOf(Message, () => {}, marks);
  const problemOf = (handlers, decorators = [transacting, storing]) =>
    problemsOf(() => busOf(handlers, decorators)).join('\n');
  const mail = () => on(Placed, Durable('mail'));

  it('needs durable() for a mark, and for Jobs', () => {
    @Handles(Purge)
    @injectable()
    class Deferring {
      constructor(readonly jobs: Jobs) {}
      handle() {}
    }
    for (const Handler of [mail(), on(Purge, Cron('0 3 * * *')), Deferring]) {
      expect(problemOf([Handler], [transacting])).to.include('Add durable(pgBossJobs(pool)) to "decorators"');
    }
    expect(problemsOf(() => Jobs.of(busOf([])))[0]).to.include('Jobs.of takes a bus that stores jobs');
    expect(problemsOf(() => new Jobs())[0]).to.include('Only a bus can supply Jobs');
  });

  it('needs a store and a transaction', () => {
    expect(problemOf([mail()], [transacting, durable(pool as any)])).to.include('durable() has no store');
    expect(problemOf([mail()], [storing])).to.include('@Durable on Listener needs a transaction');
    expect(problemOf([on(Purge, Cron('0 3 * * *'), Skip('transaction'))])).to.include(
      '@Cron on Listener needs a transaction',
    );
  });

  it('keeps durable() on all that may be a job', () => {
    expect(problemOf([on(Purge, Skip('durable'))])).to.include("@Skip('durable') cannot take durable off Purge");
    expect(problemOf([mail()], [transacting, only(() => false, storing)])).to.include(
      'only(…) cannot take durable off',
    );
    expect(problemOf([on(Placed, Durable('mail'), Use(storing))], [transacting])).to.include('List it in "decorators"');
  });

  it('lets no singleton hold Jobs', () => {
    @Handles(Purge)
    @singleton()
    class Keeping {
      constructor(readonly jobs: Jobs) {}
      handle() {}
    }
    expect(problemOf([Keeping])).to.include('The singleton Keeping would keep Jobs');
  });

  it('needs names, each once', () => {
    class Unnamed extends DomainEvent {}
    class Bare extends Command {}
    expect(problemOf([on(Unnamed, Durable('mail'))])).to.include("Give Unnamed @Named('a.name').");
    expect(problemOf([on(Bare, Cron('0 3 * * *'))])).to.include("Give Bare @Named('a.name').");
    expect(problemOf([on(DomainEvent, Durable('all'))])).to.include('Let it handle events that have @Named');
    expect(problemOf([on(Placed, Durable(' '))])).to.include('@Durable on Listener has no name');
    expect(problemOf([mail(), mail()])).to.include("are both @Durable('mail')");
  });

  it('refuses a mark on the wrong kind of handler', () => {
    class Find extends Query<void> {}
    expect(problemOf([on(Purge, Durable('purge'))])).to.include('To defer a command, use Jobs.enqueue.');
    expect(problemOf([on(Find, Cron('0 3 * * *'))])).to.include('is for the handler of a command');
  });

  for (const [marks, text] of [
    [[Cron('every night')], "has 'every night', which cannot be read"],
    [[Cron('61 * * * *')], 'which cannot be read'],
    [[Cron('2030-01-01T03:00:00')], 'it is no cron expression'],
    [[Cron(3 as any)], 'it is no cron expression'],
    [[Cron('0 3 31 2 *')], 'a time that never comes'],
    [[Cron('0 3 * * *'), Cron('0  3 * * *')], 'twice'],
    [[Cron('0 3 * * *', { timeZone: 'Berlin' })], "an IANA time zone, such as 'Europe/Berlin'"],
    [[Cron('0 3 * * *', { principal: 'admin' as any })], 'an id as text'],
  ] as const) {
    it(`refuses a schedule: ${text}`, () => expect(problemOf([on(Purge, ...marks)])).to.include(text));
  }
});
