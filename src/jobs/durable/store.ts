import type { TransactionRunner } from '../../decorators';
import type { Clock, Context } from '../../pipeline';
import type { Envelope } from '../format/envelope';

/** Where `durable()` keeps jobs. `pgBossJobs` gives one. */
export interface JobStore {
  /** The name of its queue. */
  readonly name: string;
  /** @internal */
  readonly engine: JobEngine;
}

/** A job on its way into a store. */
export interface NewJob {
  readonly id: string;
  readonly envelope: Envelope;
  /** Milliseconds since 1970. Undefined is at once. */
  readonly dueAt?: number | undefined;
}

/** What `durable()` needs of a store. Each write is part of the transaction of `from`, if that has one. */
export interface JobEngine {
  /** True in a harness, whose store undoes the jobs of a failed attempt by itself and needs no transaction. */
  readonly isSimulated?: boolean;
  /** Default: the system's. */
  readonly clock?: Clock;
  /** Why it cannot write in this runner's transactions, with the remedy. */
  problemWith?(runner: TransactionRunner): string | undefined;
  /** A job whose id is in the store already is left out. */
  add(jobs: readonly NewJob[], from: Context | undefined): Promise<void>;
  /** False unless the job was waiting. */
  cancel(id: string, from: Context | undefined): Promise<boolean>;
}

/** Equal for jobs that need the same code: a worker knows either all of them or none. */
export function kindOfJob({ name, listener, schedule }: Pick<Envelope, 'name' | 'listener' | 'schedule'>): string {
  return JSON.stringify([name, listener, schedule].filter((part) => part !== undefined));
}
