import { PGlite } from '@electric-sql/pglite';
import { expect } from 'chai';
import { ConfigurationError, transaction } from 'cqs-pipeline';
import { postgresTransactions } from 'cqs-pipeline/postgres';
import { OLDEST_PEERS } from '../../../src/adapters/load-peer';
import { busOf, gate, operation, problemsOf, rejectionOf } from '../../support/buses';
import { pglite } from './databases';

describe('postgresTransactions on PGlite', () => {
  let database;
  before(async function () {
    this.timeout(120_000);
    database = await pglite(this);
  });

  it('refuses a version that is too old, at start-up', () => {
    const oldest = OLDEST_PEERS['@electric-sql/pglite'];
    Object.assign(OLDEST_PEERS, { '@electric-sql/pglite': '99.0.0' });
    try {
      const [problem] = problemsOf(() => postgresTransactions(Object.create(PGlite.prototype)));
      expect(problem).to.contain('needs @electric-sql/pglite 99.0.0 or later');
    } finally {
      Object.assign(OLDEST_PEERS, { '@electric-sql/pglite': oldest });
    }
  });

  it('refuses one whose answers lack `command` before any handler runs, where its version cannot be read', async () => {
    const asOld = (target) => ({
      query: async (...args) => ({ ...(await target.query(...args)), command: undefined }),
    });
    const old = { ...asOld(database), transaction: (work) => database.transaction((tx) => work(asOld(tx))) };
    const Run = operation('Run', () => expect.fail('it ran'));
    const error = await rejectionOf(busOf([Run], [transaction(postgresTransactions(old as any))]).send(Run));
    expect(error).to.be.instanceOf(ConfigurationError);
    expect(error.message).to.contain('needs @electric-sql/pglite 0.5.17 or later');
  });

  it('never starts a command whose caller left while it waited for the connection', async () => {
    const [caller, resume] = [new AbortController(), gate()];
    let runs = 0;
    const Run = operation('Run', () => (runs++, resume.opened));
    const bus = busOf([Run], [transaction(postgresTransactions(database))]);
    const [first, leaving] = [bus.send(Run), rejectionOf(bus.send(Run, {}, { signal: caller.signal }))];
    setImmediate(() => caller.abort('gone'));
    expect(await leaving).to.equal('gone');
    resume.open();
    await Promise.all([first, bus.send(Run)]);
    expect(runs).to.equal(2);
  });
});
