import { randomUUID } from 'node:crypto';
import { AllowAnonymous, DomainEvent, Durable, Jobs, Named } from 'cqs-pipeline';
import { authorization, durable, exceptionHandling, retry, transaction, validation } from 'cqs-pipeline';
import { pgBossJobs } from 'cqs-pipeline/pg-boss';
import { postgresTransactions } from 'cqs-pipeline/postgres';
import { busOf, handlerOf, operation } from '../../support/buses';
import { until } from '../../support/servers/until';
import { describeEachDatabase } from '../postgres/databases';

@Named('orders.placed')
export class Placed extends DomainEvent {
  constructor(readonly order: unknown = 'a') {
    super();
  }
}

/** A named command that anyone may send, with its handler. */
export function command(name: string, handle?, marks: any[] = []) {
  const Message = operation(name, handle, { marks: [AllowAnonymous(), ...marks] });
  Named(name)(Message);
  return Message;
}

export const listener = (name, handle, marks: any[] = [], Event: any = Placed) =>
  handlerOf(Event, handle, [Durable(name), ...marks]);

/** Leaves an effect in the transaction of the context. */
export const write = (context, text) =>
  context.transaction.handle.query('INSERT INTO effects (text) VALUES ($1)', [text]);

/** A schema's name that no other run has, as a database may be shared. */
export const freshSchema = () => `jobs_${randomUUID().replaceAll('-', '')}`;

/** Makes queues under names of their own, with their buses and workers. Workers are closed after the test. */
export function rigOn(database: { client: any }) {
  const schema = freshSchema();
  const workers: any[] = [];
  const rows = async (text, values?) => (await database.client.query(text, values)).rows;
  before(() => rows('CREATE TABLE effects (id serial, text text)'));
  afterEach(async () => {
    await Promise.all(workers.splice(0).map((worker) => worker.close({ signal: AbortSignal.abort() })));
    await rows('TRUNCATE effects');
  });
  after(() => rows(`DROP SCHEMA IF EXISTS ${schema} CASCADE`));

  return async function rig(handlers, { decorators = [] as any[], client = database.client } = {}) {
    const name = `test-${randomUUID()}`;
    const errors: any[] = [];
    const faults: any[] = [];
    const store = pgBossJobs(client, { name, schema, onError: (error) => errors.push(error) });
    await store.migrate();
    const busWith = (own) =>
      busOf(own, [
        exceptionHandling({ onError: (error) => faults.push(error) }),
        authorization(),
        validation(),
        retry({ delayMs: 0 }),
        transaction(postgresTransactions(client)),
        durable(store),
        ...decorators,
      ]);
    const bus = busWith(handlers);
    const table = `${schema}.job`;
    const stored = () => rows(`SELECT * FROM ${table} WHERE name = $1 ORDER BY created_on`, [name]);
    const states = async () => (await stored()).map(({ state }) => state);
    async function work({ handlers: own, ...options }: any = {}) {
      workers.push(await store.work(own ? busWith(own) : bus, options));
      return workers.at(-1);
    }
    return {
      ...{ bus, store, name, schema, table, errors, faults, rows, stored, states, work },
      jobs: Jobs.of(bus),
      effects: async () => (await rows('SELECT text FROM effects ORDER BY text')).map(({ text }) => text),
      /** Waits until every job has been completed, cancelled or failed. */
      drained: () => until(async () => (await states()).every((state) => /^(completed|failed|cancelled)$/.test(state))),
    };
  };
}

/** Runs a suite on a server and on PGlite. It is nested, so that the rig is taken down before the pool. */
export function describeWithRig(
  title: string,
  suite: (rig: ReturnType<typeof rigOn>, database: { client: any }) => void,
) {
  describeEachDatabase(title, (database) => describe('', () => suite(rigOn(database), database)));
}
