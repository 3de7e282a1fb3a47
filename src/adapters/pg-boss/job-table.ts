import type { Db, Job } from 'pg-boss';
import { MAX_LOST_WORKERS, noSuchJob, notFailed, type Page } from '../../jobs';
import { countsOf, failedJobOf, type FailedRow } from './stored-job';
import type { FailedDurableJob } from './types';

/** Ids come from URLs, and PostgreSQL would fail the caller's transaction over one that is no UUID. */
const isJobId = (id: unknown): boolean =>
  typeof id === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(id);

/** Only the attempt that holds a job may end it. */
const HELD = `name = $1 AND id = $2 AND state = 'active' AND retry_count = $3`;

/**
 * What the error policy needs and pg-boss's methods lack, as statements on its documented job table. pg-boss retries
 * after any error and by a backoff of its own, so here its `retry_limit` is left to count lost workers alone.
 */
export class JobTable {
  private readonly table: string;

  constructor(
    private readonly db: Db,
    schema: string,
    private readonly queue: string,
  ) {
    this.table = `${schema}.job`;
  }

  retryAfter(job: Job<unknown>, waitMs: number, output: object): Promise<unknown> {
    const { failures } = countsOf(job.data, job.retryCount);
    return this.release(job, waitMs, { failures: failures + 1 }, output);
  }

  giveBack(job: Job<unknown>): Promise<unknown> {
    return this.release(job, 0, { uncounted: countsOf(job.data, job.retryCount).uncounted + 1 });
  }

  fail({ id, retryCount }: Job<unknown>, output: object): Promise<unknown> {
    return this.rows(
      `UPDATE ${this.table} SET state = 'failed', completed_on = now(), output = $4::text::jsonb WHERE ${HELD}`,
      [id, retryCount, JSON.stringify(output)],
    );
  }

  /** pg-boss's own `cancel` would say the same of a job that is running. */
  async cancel(id: string, db: Db): Promise<boolean> {
    if (!isJobId(id)) return false;
    const text = `UPDATE ${this.table} SET state = 'cancelled', completed_on = now()
      WHERE name = $1 AND id = $2 AND state < 'active' RETURNING id`;
    return (await this.rows(text, [id], db)).length > 0;
  }

  async failed({ offset, limit }: Required<Page>): Promise<FailedDurableJob[]> {
    const text = `SELECT id, data, output, retry_count, completed_on FROM ${this.table}
      WHERE name = $1 AND state = 'failed' ORDER BY completed_on DESC, id OFFSET $2 LIMIT $3`;
    return (await this.rows<FailedRow>(text, [offset, limit])).map(failedJobOf);
  }

  async replay(id: string): Promise<void> {
    if (!isJobId(id)) throw noSuchJob();
    const text = `UPDATE ${this.table}
      SET state = 'retry', start_after = now(), completed_on = NULL, retry_limit = retry_count + 1 + ${MAX_LOST_WORKERS},
        data = CASE WHEN jsonb_typeof(data) = 'object'
          THEN data || jsonb_build_object('failures', 0, 'uncounted', retry_count + 1) ELSE data END
      WHERE name = $1 AND id = $2 AND state = 'failed' RETURNING id`;
    if ((await this.rows(text, [id])).length > 0) return;
    const found = await this.rows(`SELECT FROM ${this.table} WHERE name = $1 AND id = $2`, [id]);
    throw found.length > 0 ? notFailed() : noSuchJob();
  }

  /** Jobs that were completed or cancelled over a day ago. pg-boss's own retention would delete failed jobs too. */
  async expired(limit: number): Promise<string[]> {
    const text = `SELECT id FROM ${this.table}
      WHERE name = $1 AND state IN ('completed', 'cancelled') AND completed_on < now() - interval '1 day' LIMIT $2`;
    return (await this.rows<{ id: string }>(text, [limit])).map(({ id }) => id);
  }

  private release({ id, retryCount }: Job<unknown>, waitMs: number, counts: object, output?: object): Promise<unknown> {
    return this.rows(
      `UPDATE ${this.table}
       SET state = 'retry', retry_limit = retry_limit + 1, start_after = now() + $4::float8 * interval '1 millisecond',
         data = data || $5::text::jsonb, output = coalesce($6::text::jsonb, output)
       WHERE ${HELD}`,
      [id, retryCount, waitMs, JSON.stringify(counts), output ? JSON.stringify(output) : null],
    );
  }

  private async rows<Row>(text: string, values: unknown[], db = this.db): Promise<Row[]> {
    return (await db.executeSql(text, [this.queue, ...values])).rows;
  }
}
