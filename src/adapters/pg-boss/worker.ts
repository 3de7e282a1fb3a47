import { AsyncResource } from 'node:async_hooks';
import type { Db, Job, PgBoss } from 'pg-boss';
import { onAbort, type LazySignal } from '../../async';
import type { Bus } from '../../bus';
import { DurableRunner, Timetable, type Verdict } from '../../jobs';
import { systemClock } from '../../pipeline';
import { Claims, type Claim } from './claims';
import { OwnConnection } from './own-connection';
import type { Queue } from './queue';
import { countsOf, envelopeIn, outputOf } from './stored-job';
import type { WorkOptions } from './types';

/** A job that becomes due later wakes nobody, and PgBouncer passes no notification on. */
const POLL_MS = 1000;
const HEARTBEAT_MS = 3000;
/** With the queue's heartbeat of 10 s, a dead worker's jobs are back within about 20 s. */
const SUPERVISION_SECONDS = 4;
const SWEEP_MS = 10 * 60_000;
const SWEEP_BATCH = 5000;
/** Well within the day for which a completed job keeps its tick from being added again. */
const CATCH_UP_MS = 60 * 60_000;

/**
 * Fetches as many jobs as it has room for, whenever there may be any. pg-boss's own workers sleep in spite of a backlog
 * unless they take whole batches, and cannot give a job back.
 */
export class Worker {
  private readonly runner: DurableRunner;
  private readonly timetable: Timetable;
  private readonly boss: PgBoss;
  private readonly claims: Claims;
  private readonly concurrency: number;
  /** The kinds of job that this bus has no code for, which are left to other workers. */
  private readonly unknownKinds = new Set<string>();
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly chores = new Map<string, Promise<void>>();
  private mayHaveJobs = false;
  private isStarted = false;
  private closing: Promise<void> | undefined;

  /** PGlite notifies within the command that commits, whose `AsyncLocalStorage` must not reach a job. */
  private readonly wake = AsyncResource.bind((): void => {
    this.mayHaveJobs = true;
    this.fetchIfThereIsRoom();
  });

  constructor(
    private readonly queue: Queue,
    bus: Bus,
    { concurrency = 1, loadPrincipal }: WorkOptions,
  ) {
    const { pool, db, report } = queue;
    this.concurrency = pool ? concurrency : 1;
    this.runner = new DurableRunner(bus, systemClock, report, loadPrincipal);
    this.timetable = new Timetable(this.runner.schedules, (jobs) => queue.add(jobs, undefined), CATCH_UP_MS);
    const own: Db = pool ? new OwnConnection(pool, db, report) : db;
    this.boss = queue.boss({
      db: {
        executeSql: (text, values) => db.executeSql(text, values),
        listen: (channel) => own.listen!(channel, (name) => name === queue.name && this.wake(), this.wake),
      },
      useListenNotify: true,
      // Only such an instance builds the indexes that an upgrade of pg-boss leaves for the background.
      migrate: true,
      supervise: true,
      superviseIntervalSeconds: SUPERVISION_SECONDS,
      monitorIntervalSeconds: SUPERVISION_SECONDS,
    });
    this.claims = new Claims(queue, this.boss, own);
  }

  async start(): Promise<void> {
    await this.queue.requireMigrated();
    await this.runner.verifySchedules();
    try {
      await this.boss.start();
      await this.timetable.advanceTo(Date.now());
    } catch (error) {
      await this.boss.stop();
      throw error;
    }
    this.isStarted = true;
    const sweep = (): void => this.chore('sweep', () => this.sweep());
    this.timers.push(
      setInterval(() => this.poll(), POLL_MS),
      setInterval(() => this.claims.beat(), HEARTBEAT_MS),
      setInterval(sweep, SWEEP_MS),
    );
    this.wake();
    sweep();
  }

  close(signal: AbortSignal | undefined): Promise<void> {
    this.closing ??= this.drain();
    return signal ? this.closing.finally(onAbort(signal, () => this.claims.running.abortAll())) : this.closing;
  }

  private async drain(): Promise<void> {
    const { running } = this.claims;
    await Promise.all(this.chores.values());
    if (running.size > 0) await new Promise<void>((resolve) => (running.onIdle = resolve));
    this.timers.forEach(clearInterval);
    await this.boss.stop();
  }

  /** Starts background work unless it is under way. */
  private chore(name: string, work: () => Promise<void>, after?: () => void): void {
    if (this.chores.has(name) || this.closing) return;
    const ended = (): void => {
      this.chores.delete(name);
      after?.();
    };
    this.chores.set(name, work().catch(this.queue.report).then(ended));
  }

  private poll(): void {
    this.chore('plan', () => this.timetable.advanceTo(Date.now()), this.wake);
  }

  private fetchIfThereIsRoom(): void {
    const room = this.concurrency - this.claims.running.size;
    if (!this.isStarted || !this.mayHaveJobs || room <= 0) return;
    this.chore(
      'fetch',
      () => this.fetch(room),
      () => this.fetchIfThereIsRoom(),
    );
  }

  private async fetch(batchSize: number): Promise<void> {
    this.mayHaveJobs = false;
    const jobs = await this.boss.fetch(this.queue.name, { batchSize, ignoreGroups: [...this.unknownKinds] });
    if (jobs.length === batchSize) this.mayHaveJobs = true;
    for (const job of jobs) {
      const claim: Claim = { job, state: 'running' };
      // If its end cannot be recorded, the job comes back as that of a dead worker does.
      void this.claims.running
        .track(claim, (signal) => this.run(claim, signal).catch(this.queue.report))
        .then(() => this.fetchIfThereIsRoom());
    }
  }

  private async run(claim: Claim, signal: LazySignal): Promise<void> {
    const { job } = claim;
    if (this.closing) return void (await this.queue.table.giveBack(job));
    const { attempt, failures } = countsOf(job.data, job.retryCount);
    const verdict = await this.runner.run(
      {
        attempt,
        failures,
        read: () => envelopeIn(job.data),
        join: (context) => this.claims.join(claim, context, signal),
      },
      signal,
    );
    if (claim.state === 'completed') return;
    claim.state = 'completing';
    if (verdict.is === 'done') await this.claims.complete(claim);
    else if (verdict.is === 'unknown') await this.leave(job, verdict);
    else await this.recordFailure(job, verdict);
  }

  private async leave(job: Job<unknown>, { kind, error, isTick }: Verdict & { is: 'unknown' }): Promise<unknown> {
    // The last tick of a schedule that is gone is no news.
    if (!this.unknownKinds.has(kind) && !isTick) this.queue.report(error);
    // A job that another program stored without its group would be fetched again at once.
    if (job.groupId !== kind) return this.queue.table.fail(job, outputOf(error, undefined));
    this.unknownKinds.add(kind);
    return this.queue.table.giveBack(job);
  }

  private async recordFailure(job: Job<unknown>, verdict: Verdict & { is: 'failed' }): Promise<unknown> {
    const { table } = this.queue;
    const { error, correlationId, waitMs } = verdict;
    if (this.claims.running.givesBackAfter(error)) return table.giveBack(job);
    if (waitMs === undefined) return table.fail(job, outputOf(error, correlationId));
    await table.retryAfter(job, waitMs, outputOf(error, correlationId));
    return waitMs < POLL_MS && setTimeout(this.wake, waitMs + 1).unref();
  }

  private async sweep(): Promise<void> {
    let ids: string[];
    do {
      ids = await this.queue.table.expired(SWEEP_BATCH);
      if (ids.length > 0) await this.boss.deleteJob(this.queue.name, ids);
    } while (ids.length === SWEEP_BATCH && !this.closing);
  }
}
