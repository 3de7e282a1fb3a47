import type { Db, Job, PgBoss } from 'pg-boss';
import type { LazySignal } from '../../async';
import { RunningJobs } from '../../jobs';
import type { Context, Operation } from '../../pipeline';
import type { Queue } from './queue';

/** A job that this worker has fetched. */
export interface Claim {
  readonly job: Job<unknown>;
  /** From `completing` on its transaction holds the job's row, and a heartbeat would wait for it. */
  state: 'running' | 'completing' | 'completed';
}

/** Keeps a worker's hold on its running jobs, and ends it within their transactions. */
export class Claims {
  readonly running = new RunningJobs<Claim>();
  private heartbeat: Promise<void> | undefined;
  private readonly hasSnapshot = new Map<Operation, boolean>();

  constructor(
    private readonly queue: Queue,
    private readonly boss: PgBoss,
    private readonly heartbeats: Db,
  ) {}

  /** Tells pg-boss that the jobs still run, and aborts those that it has given to another worker. */
  beat(): void {
    this.heartbeat ??= this.touch()
      .catch(this.queue.report)
      .finally(() => (this.heartbeat = undefined));
  }

  /** Makes the job's completion a part of the context's transaction. */
  join(claim: Claim, context: Context, signal: LazySignal): Promise<void> | undefined {
    const transaction = context.transaction!;
    const db = this.queue.dbOf(context);
    transaction.afterEnd((outcome) => void (claim.state = outcome === 'committed' ? 'completed' : 'running'));
    const complete = async (): Promise<void> => {
      claim.state = 'completing';
      if (await this.complete(claim, db)) return;
      this.lose(claim);
      throw signal.reason;
    };
    if (this.hasSnapshot.get(context.operation) === false) return void transaction.beforeCommit(complete);

    // Under `repeatable read` and `serializable`, a row that a heartbeat has changed since the transaction began cannot
    // be written. So there the job is completed first, and the lock on its row stands in for the heartbeat.
    return (async () => {
      if (!(await this.readsFromSnapshot(context.operation, db))) return transaction.beforeCommit(complete);
      claim.state = 'completing';
      await this.heartbeat;
      await complete();
    })();
  }

  /** False if the job has gone to another attempt. */
  async complete({ job: { id, retryCount } }: Claim, db?: Db): Promise<boolean> {
    const { affected } = (await this.boss.complete(this.queue.name, { id, retryCount }, null, { db })) as {
      affected?: number;
    };
    return affected === 1;
  }

  private async readsFromSnapshot(operation: Operation, db: Db): Promise<boolean> {
    if (!this.hasSnapshot.has(operation)) {
      const { rows } = await db.executeSql('SHOW transaction_isolation');
      // On PGlite no heartbeat can run beside a transaction.
      this.hasSnapshot.set(
        operation,
        this.queue.pool !== undefined && !rows[0].transaction_isolation.startsWith('read '),
      );
    }
    return this.hasSnapshot.get(operation)!;
  }

  private async touch(): Promise<void> {
    const claims = this.running.jobs.filter(({ state }) => state === 'running');
    if (claims.length === 0) return;
    const attempts = claims.map(({ job: { id, retryCount } }) => ({ id, retryCount }));
    const { settled } = (await this.boss.touch(this.queue.name, attempts, { db: this.heartbeats })) as {
      settled?: string[];
    };
    for (const claim of claims) if (claim.state === 'running' && !settled?.includes(claim.job.id)) this.lose(claim);
  }

  private lose(claim: Claim): void {
    const why = `The job ${claim.job.id} was taken from this worker, which pg-boss had not heard from in time.`;
    claim.state = 'completing';
    this.queue.report(new Error(why));
    this.running.abort(claim, why);
  }
}
