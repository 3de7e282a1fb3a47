import type { Bus } from '../../bus';
import type { FailedJob, JobStore, LoadPrincipal, Page } from '../../jobs';

/** Options of `pgBossJobs`. */
export interface PgBossJobsOptions {
  /** The queue's name. Apps that share a database need one each. Default: `cqs-pipeline`. */
  readonly name?: string;
  /** The schema of pg-boss's tables. Default: `pgboss`. */
  readonly schema?: string;
  /** Hears of what no caller and no decorator hears of, such as a lost connection. Default: a process warning. */
  readonly onError?: (error: unknown) => unknown;
}

/** Options of `work`. */
export interface WorkOptions {
  /** How many jobs run at once, each on one connection of the pool. Default: 1, which is all that PGlite has. */
  readonly concurrency?: number;
  /**
   * Gets the stored id, tenant and permissions before each attempt, and gives the principal as it is now, or undefined
   * if it is gone. Default: the job runs with the rights that its caller had when it was stored.
   */
  readonly loadPrincipal?: LoadPrincipal;
}

/** Runs durable jobs until it is closed. */
export interface DurableWorker {
  /**
   * Takes no more jobs, and waits for those that are running. When the signal aborts, so does their `context.signal`,
   * and they go back to the queue without losing an attempt. It leaves the pool open.
   */
  readonly close: (options?: { readonly signal?: AbortSignal }) => Promise<void>;
}

/** A durable job that has failed for good, and waits to be replayed. */
export interface FailedDurableJob extends FailedJob {
  /** The `@Durable` name, if the job is a listener's. */
  readonly listener: string | undefined;
}

/** The store for `durable()`, and the way to its workers. Its functions work detached from it. */
export interface PgBossJobs extends JobStore {
  /** Creates or upgrades pg-boss's tables and the queue. Any number of processes may run it at once. */
  readonly migrate: () => Promise<void>;
  /** Starts a worker, which authorizes and validates each job again. The bus must have `durable()` with this store. */
  readonly work: (bus: Bus, options?: WorkOptions) => Promise<DurableWorker>;
  /** The failed jobs, newest first. Default: the first 100. */
  readonly failed: (page?: Page) => Promise<FailedDurableJob[]>;
  /** Runs a failed job again, with fresh attempts and the same key. A job that has not failed is a `ConflictError`. */
  readonly replay: (id: string) => Promise<void>;
}
