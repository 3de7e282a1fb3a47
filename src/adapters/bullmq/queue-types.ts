import type * as BullMQ from 'bullmq';
import type { Input } from '../../input';
import type { FailedJob, Page } from '../../jobs';
import type { CommandOrQuery, ResultOf } from '../../messages';
import type { SendOptions } from '../../pipeline';
import type { Class } from '../../reflection';
import type { SharedOptions } from './settings';

/** Options of `createQueue`. All others are those of BullMQ's `Queue`. */
export interface QueueOptions extends BullMQ.QueueOptions, SharedOptions {}

/** What goes with one job. `signal` stops the enqueue, not the job. The idempotency key defaults to the job's id. */
export interface EnqueueOptions
  extends SendOptions, Pick<BullMQ.JobsOptions, 'delay' | 'priority' | 'attempts' | 'backoff'> {}

/** A job that Redis has accepted. */
export interface QueuedJob<Result = unknown> {
  readonly id: string;
  /**
   * Waits for the job, through its retries and through an outage of Redis, and gives its result or rejects with its
   * error. The signal ends the wait, not the job. A job that has been trimmed is a `NotFoundError`.
   */
  result(options?: { readonly signal?: AbortSignal }): Promise<Result>;
}

/** Stores commands and queries for workers. Its functions work detached from it, and none throws synchronously. */
export interface Queue {
  /**
   * Authorizes and validates, with the errors of `send`, and stores the input as it was given.
   * If Redis does not answer within `timeoutMs`, it rejects with a `TransientError`.
   */
  readonly enqueue: {
    <M extends CommandOrQuery>(
      Message: Class<M>,
      ...rest: Record<never, never> extends Input<M>
        ? [input?: Input<NoInfer<M>>, options?: EnqueueOptions]
        : [input: Input<NoInfer<M>>, options?: EnqueueOptions]
    ): Promise<QueuedJob<ResultOf<M>>>;
    <M extends CommandOrQuery>(message: M, options?: EnqueueOptions): Promise<QueuedJob<ResultOf<M>>>;
    (name: string, input?: unknown, options?: EnqueueOptions): Promise<QueuedJob>;
  };
  /**
   * Checks every input before it stores any; an issue's path starts with the input's index. An `idempotencyKey` gets
   * `:` and the index appended. After a `TransientError` some of the jobs may be stored.
   */
  readonly enqueueAll: {
    <M extends CommandOrQuery>(
      Message: Class<M>,
      inputs: readonly Input<NoInfer<M>>[],
      options?: EnqueueOptions,
    ): Promise<QueuedJob<ResultOf<M>>[]>;
    (name: string, inputs: readonly unknown[], options?: EnqueueOptions): Promise<QueuedJob[]>;
  };
  /** A job by its id, in any process. It does not ask who wants to know. */
  readonly job: (id: string) => QueuedJob;
  /** The failed jobs, newest first. Default: the first 100. */
  readonly failed: (page?: Page) => Promise<FailedJob[]>;
  /** Runs a failed job again, with fresh attempts and the same key. A job that has not failed is a `ConflictError`. */
  readonly replay: (id: string) => Promise<QueuedJob>;
  /** Lets running calls end, rejects waiting `result()` calls with a `TimeoutError`, and disconnects. */
  readonly close: () => Promise<void>;
  /** For counts, pausing, cleaning and dashboards. */
  readonly bullmq: BullMQ.Queue;
}
