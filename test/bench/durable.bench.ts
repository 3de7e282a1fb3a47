import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Jobs } from 'cqs-pipeline';
import { PgBoss } from 'pg-boss';
import { postgresFolder, startCluster } from '../support/servers/postgres';
import { CONCURRENCY, PlaceOrder, Remind, SAVE, heard, openShop, principal } from './durable-shop';
import { record } from './measure';
import { orders } from './order';

// Durable work with default settings, on a PostgreSQL that does not wait for the disk, which leaves the library's own
// cost the least room to hide.

const BACKLOG = 5000;
const ROUNDS = 3;

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!;
const backlogOf = (count) => Array.from({ length: count }, (_, at) => orders[at % orders.length]!);

type Shop = ReturnType<typeof openShop>;

interface Side {
  fill(count: number): Promise<unknown>;
  /** Starts to work, and gives the way to stop once the running jobs have been committed. */
  work(done: () => void): Promise<() => Promise<unknown>>;
}

/** pg-boss's own workers, which check nothing, set so that they never sleep while there is a backlog. */
function bare(boss: PgBoss): Side {
  const options = { transactional: true } as const;
  return {
    fill: (count) =>
      boss.insert(
        'bare',
        backlogOf(count).map((data) => ({ data })),
      ),
    async work(done) {
      const start = async () => {
        const id = await boss.work('bare', options, async ([job]: any[], transaction: any) => {
          await transaction.executeSql(SAVE, [job.data.lines.length]);
          boss.notifyWorker(id);
          done();
        });
      };
      await Promise.all(Array.from({ length: CONCURRENCY }, start));
      return () => boss.offWork('bare', { wait: true });
    },
  };
}

function piped({ bus, jobs }: Shop): Side {
  return {
    async fill(count) {
      const remaining = backlogOf(count).values();
      const produce = async () => {
        for (const order of remaining) await bus.send(PlaceOrder, order as never, { principal });
      };
      await Promise.all(Array.from({ length: CONCURRENCY }, produce));
    },
    async work(done) {
      heard.removeAllListeners('placed').on('placed', done);
      return (await jobs.work(bus, { concurrency: CONCURRENCY })).close;
    },
  };
}

async function jobsPerSecond({ pool }: Shop, side: Side, count: number): Promise<number> {
  await pool.query('TRUNCATE receipts, pgboss.job');
  await side.fill(count);
  await pool.query('ANALYZE pgboss.job');
  let left = count;
  let finish;
  const finished = new Promise<number>((resolve) => (finish = resolve));
  const start = performance.now();
  const stop = await side.work(() => --left === 0 && finish(performance.now()));
  const elapsedMs = (await finished) - start;
  await stop();
  const { rows } = await pool.query(
    `SELECT (SELECT count(*) FROM receipts) + count(*) AS n FROM pgboss.job WHERE state = 'completed'`,
  );
  if (Number(rows[0].n) !== 2 * count) throw new Error('Not every job was completed with one effect.');
  return (1000 * count) / elapsedMs;
}

async function throughput(shop: Shop, url: string) {
  const boss = await new PgBoss({ connectionString: url, max: 2 * CONCURRENCY }).start();
  await boss.createQueue('bare');
  const sides = [bare(boss), piped(shop)];
  const rates: number[][] = [[], []];
  try {
    for (const side of sides) await jobsPerSecond(shop, side, 500);
    for (let round = 0; round < ROUNDS; round++) {
      for (const at of round % 2 ? [0, 1] : [1, 0]) rates[at]!.push(await jobsPerSecond(shop, sides[at]!, BACKLOG));
    }
  } finally {
    await boss.stop();
  }
  console.log(`\nA backlog of ${BACKLOG} jobs, ${CONCURRENCY} at a time, each with an insert in its transaction`);
  record('bare pg-boss', median(rates[0]!), 'jobs/s');
  record('a durable listener', median(rates[1]!), 'jobs/s');
  record('throughput against bare pg-boss', median(rates[1]!.map((rate, round) => rate / rates[0]![round]!)), 'x');
}

async function latency({ bus, jobs }: Shop) {
  const worker = await jobs.work(bus, { concurrency: CONCURRENCY });
  const waits: number[] = [];
  for (const order of backlogOf(50)) {
    await sleep(20);
    const entered = once(heard, 'entered');
    const committing = await bus.send(PlaceOrder, order as never, { principal });
    waits.push((await entered)[0] - committing);
  }

  const delays: number[] = [];
  heard.on('reminded', (dueAt) => delays.push(Date.now() - dueAt));
  for (let count = 0; count < 20; count++) {
    const dueAt = Date.now() + 300 + 100 * count;
    await Jobs.of(bus).enqueue(Remind, { dueAt }, { principal, at: new Date(dueAt) });
  }
  while (delays.length < 20) await sleep(50);
  await worker.close();
  console.log('\nOn an idle worker');
  record('from the end of the handler, through its commit, to the listener, median', median(waits), 'ms');
  record('a deferred command is late by at most', Math.max(...delays), 'ms');
}

async function recovery({ bus, jobs }: Shop, url: string) {
  const doomed = fork(join(__dirname, 'durable-shop.js'), [url]);
  await bus.send(PlaceOrder, orders[0] as never, { principal });
  await once(doomed, 'message');
  const worker = await jobs.work(bus);
  doomed.kill('SIGKILL');
  const killedAt = performance.now();
  const [enteredAt] = await once(heard, 'entered');
  await worker.close();
  console.log('\nAfter a worker is killed');
  record('its job runs again after', (enteredAt - killedAt) / 1000, 's');
}

async function main() {
  if (!postgresFolder) return console.log('Skipped: PostgreSQL is not installed.');
  const { url, close } = await startCluster();
  const shop = openShop(url);
  try {
    await shop.jobs.migrate();
    await shop.pool.query('CREATE TABLE receipts (lines integer)');
    await throughput(shop, url);
    await latency(shop);
    await recovery(shop, url);
  } finally {
    await shop.pool.end();
    await close();
  }
}

void main();
