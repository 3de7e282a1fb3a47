import { fork, type ChildProcess } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';
import { TransientError } from 'cqs-pipeline';
import { createQueue } from 'cqs-pipeline/bullmq';
import { DURABLE_REDIS, describeWithOwnRedis, describeWithPostgres } from '../../support/servers';
import { Book, openLedger } from './fixtures/ledger';

const COMMANDS = 5000;
const WORKERS = 3;
const KILLS = 10;
const PER_KILL = COMMANDS / KILLS;
const LIMIT_MS = 300_000;

/** Worker processes. What one says is an event, with the process that said it. */
class Crew extends EventEmitter {
  private readonly alive = new Set<ChildProcess>();
  private isDismissed = false;

  constructor(private readonly urls: string[]) {
    super();
  }

  async hire() {
    if (this.isDismissed) return;
    const worker = fork(join(__dirname, 'fixtures/ledger-worker.js'), this.urls, { execArgv: [] });
    this.alive.add(worker);
    worker.on('message', (word: string) => this.emit(word, worker));
    worker.on('exit', (code) => this.alive.delete(worker) && this.emit('died', code));
    await new Promise((resolve) => worker.on('message', (word) => word === 'ready' && resolve(word)));
  }

  async kill(worker: ChildProcess) {
    this.alive.delete(worker);
    worker.kill('SIGKILL');
    await once(worker, 'exit');
  }

  /** The worker that makes the last of so many commits from now. */
  afterCommits(count: number) {
    return new Promise<ChildProcess>((resolve) => {
      const listener = (worker) => {
        if (!this.alive.has(worker) || --count > 0) return;
        this.off('committed', listener);
        resolve(worker);
      };
      this.on('committed', listener);
    });
  }

  async dismiss() {
    this.isDismissed = true;
    await Promise.all([...this.alive].map((worker) => this.kill(worker)));
  }
}

describeWithPostgres('the crash test', (postgres) => {
  describeWithOwnRedis('on a durable Redis', DURABLE_REDIS, (redis) => {
    let crew: Crew, ledger: ReturnType<typeof openLedger>, queue: ReturnType<typeof createQueue>;

    before(async () => {
      crew = new Crew([postgres.url, redis.url]);
      ledger = openLedger(postgres.url);
      queue = createQueue(ledger.bus, { name: 'ledger', connection: redis.connection, onError() {} });
      await ledger.store.migrate();
      await ledger.pool.query('CREATE TABLE ledger (id serial, n integer)');
    });

    after(() => Promise.all([crew.dismiss(), queue.close(), ledger.pool.end()]));

    /** As a careful producer does: after a TransientError it asks again, under the same key. */
    async function submit(n: number) {
      const options = { principal: { id: 'clerk', permissions: ['ledger:book'] }, idempotencyKey: `entry:${n}` };
      for (;;) {
        try {
          return await queue.enqueue(Book, { n }, options);
        } catch (error) {
          if (!(error instanceof TransientError)) throw error;
        }
      }
    }

    async function runThroughCrashes() {
      await Promise.all(Array.from({ length: WORKERS }, () => crew.hire()));
      const jobs = [];
      for (let round = 0; round < KILLS; round++) {
        // Kills follow progress, not the clock, so that each meets a busy worker however slow the machine is.
        const killed = crew.afterCommits(100 + 25 * round).then((worker) => crew.kill(worker));
        const submitted = Array.from({ length: PER_KILL / 2 }, (_, at) => submit(round * PER_KILL + at));
        const restartsRedis = round === KILLS / 2;
        await (restartsRedis ? crew.afterCommits(20) : Promise.all(submitted));
        for (let at = PER_KILL / 2; at < PER_KILL; at++) submitted.push(submit(round * PER_KILL + at));
        if (restartsRedis) {
          await Promise.race(submitted.slice(PER_KILL / 2));
          await redis.stop('SIGKILL');
          await redis.start();
        }
        jobs.push(...(await Promise.all(submitted)));
        await killed;
        await crew.hire();
      }
      return Promise.all(jobs.map((job) => job.result()));
    }

    it(`gives each of ${COMMANDS} commands one effect, through ${KILLS} killed workers and a killed Redis`, async function () {
      this.timeout(LIMIT_MS);
      let redelivered = 0;
      crew.on('stalled', () => redelivered++);
      const death = once(crew, 'died').then(([code]) => expect.fail(`A worker ended by itself, with ${code}.`));
      const results = await Promise.race([runThroughCrashes(), death]);

      const { rows } = await ledger.pool.query('SELECT id, n FROM ledger ORDER BY n');
      expect(rows.length, 'effects').to.equal(COMMANDS);
      expect(rows).to.eql(results.map((id, n) => ({ id, n })));
      expect(await queue.failed()).to.eql([]);
      expect(redelivered, 'jobs that lost their worker').to.be.at.least(KILLS);
    });
  });
});
