import type { Bus } from '../../bus';
import { ConfigurationError } from '../../errors';
import { engines, readPage, reporter } from '../../jobs';
import { aCount, aFunction, requireOptions, type OptionCheck } from '../../options';
import type { PostgresClient } from '../postgres';
import { Queue } from './queue';
import type { DurableWorker, PgBossJobs, PgBossJobsOptions, WorkOptions } from './types';
import { Worker } from './worker';

const matching = (pattern: RegExp, expected: string): OptionCheck => [
  expected,
  (value) => typeof value === 'string' && pattern.test(value),
];

const checks = {
  name: matching(/^[\w./-]{1,100}$/, "up to 100 letters, digits and any of '_-./'"),
  schema: matching(/^[a-z_][a-z\d_]{0,49}$/, 'up to 50 small letters, digits and underscores, with no digit first'),
  onError: aFunction,
};

/**
 * The store for `durable()`: a queue of pg-boss in the database that your commands write to. Give it the same pool or
 * PGlite as `postgresTransactions`. It keeps failed and waiting jobs for ever, and completed ones for a day.
 */
export function pgBossJobs(client: PostgresClient, options: PgBossJobsOptions = {}): PgBossJobs {
  requireOptions('pgBossJobs()', options, checks);
  const { name = 'cqs-pipeline', schema = 'pgboss', onError } = options;
  const queue = new Queue(client, name, schema, reporter(name, onError));

  async function work(bus: Bus, workOptions: WorkOptions = {}): Promise<DurableWorker> {
    requireOptions('work', workOptions, { concurrency: aCount, loadPrincipal: aFunction });
    // Any other bus would not complete a job in its transaction.
    if (!(engines.get(bus?.operations) instanceof Queue)) {
      throw new ConfigurationError('work takes a bus that stores jobs. Add durable(jobs) to its "decorators".');
    }
    const worker = new Worker(queue, bus, workOptions);
    await worker.start();
    return Object.freeze({ close: ({ signal } = {}) => worker.close(signal) } satisfies DurableWorker);
  }

  return Object.freeze({
    name,
    engine: queue,
    work,
    migrate: () => queue.migrate(),
    failed: async (page) => queue.table.failed(readPage(page)).catch(queue.rethrow),
    replay: (id) => queue.table.replay(id).catch(queue.rethrow),
  } satisfies PgBossJobs);
}
