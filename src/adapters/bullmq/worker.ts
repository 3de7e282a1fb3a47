import type * as BullMQ from 'bullmq';
import { onAbort } from '../../async';
import type { Bus } from '../../bus';
import { MAX_LOST_WORKERS, reporter, type LoadPrincipal } from '../../jobs';
import { aCount, aFunction } from '../../options';
import { backendOf, dropLateTimer } from './backend';
import { gatherWrites } from './gather-writes';
import { bullmq } from './peers';
import { Processor } from './processor';
import {
  DEFAULT_TIMEOUT_MS,
  checkedProblems,
  isClient,
  patient,
  refuseProblems,
  sharedProblems,
  type SharedOptions,
} from './settings';

/** Options of `createWorker`. All others are those of BullMQ's `Worker`. */
export interface WorkerOptions extends Omit<BullMQ.WorkerOptions, 'name'>, SharedOptions {
  /**
   * Gets the stored id, tenant and permissions before each attempt, and gives the principal as it is now, or undefined
   * if it is gone. Default: the job runs with the rights that its caller had at the enqueue.
   */
  readonly loadPrincipal?: LoadPrincipal;
}

/** Runs a queue's jobs until it is closed. */
export interface Worker {
  /**
   * Takes no more jobs, waits for those that are running, and disconnects. When the signal aborts, so does their
   * `context.signal`, and they go back to the queue.
   */
  readonly close: (options?: { readonly signal?: AbortSignal }) => Promise<void>;
  /** For events, pausing, changing the concurrency, and `cancelJob`. */
  readonly bullmq: BullMQ.Worker;
}

/**
 * Starts a worker, which authorizes and validates each job again. It keeps failed jobs for ever, and completed ones
 * for a day, 10,000 at most. A job fails once it has lost its worker more than 5 times.
 */
export function createWorker(bus: Bus, options: WorkerOptions): Worker {
  const { name, timeoutMs = DEFAULT_TIMEOUT_MS, onError, loadPrincipal, ...own } = options ?? {};
  refuseProblems([
    ...sharedProblems('createWorker', bus, options ?? {}),
    ...checkedProblems('createWorker', options ?? {}, { loadPrincipal: aFunction, concurrency: aCount }),
  ]);
  const report = reporter(name, onError);
  const processor = new Processor(bus, report, loadPrincipal, own);
  const connection = patient(own.connection);
  const jobs = processor.running;
  let client: BullMQ.RedisClient | undefined;
  const process: BullMQ.Processor = (job, token) =>
    jobs.track(job, (signal) => processor.run(job, token, signal)).finally(() => gatherWrites(client));

  const worker = new bullmq.Worker(name, process, {
    maxStalledCount: MAX_LOST_WORKERS,
    removeOnComplete: { age: 24 * 60 * 60, count: 10_000 },
    runRetryDelay: 1000,
    ...Object.fromEntries(Object.entries(own).filter(([, value]) => value !== undefined)),
    connection,
  });
  worker.on('error', report);
  backendOf(worker).client.then((connected) => (client = connected), ignore);

  // BullMQ's own two would need an AbortSignal for every job, which costs more than the job's trip through the bus.
  function cancel(chosen: readonly BullMQ.Job[], reason = 'The job was cancelled.'): boolean {
    for (const job of chosen) jobs.abort(job, reason);
    return chosen.length > 0;
  }
  worker.cancelJob = (id, reason) =>
    cancel(
      jobs.jobs.filter((job) => job.id === id),
      reason,
    );
  worker.cancelAllJobs = (reason) => void cancel(jobs.jobs, reason);

  /** BullMQ's close waits for Redis for ever, so once no handler is waited for, it gets `timeoutMs` more. */
  function drain(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    return new Promise<void>((resolve) => {
      jobs.onIdle = () => {
        clearTimeout(timer);
        timer = setTimeout(() => (jobs.size === 0 || jobs.isAborted) && resolve(cutOff()), timeoutMs);
      };
      jobs.onIdle();
      worker.close().then(resolve, report);
    }).finally(() => {
      jobs.onIdle = undefined;
      dropLateTimer(worker);
      clearTimeout(timer);
    });
  }

  /** What was not recorded is delivered again, once its lock has run out. */
  function cutOff(): void {
    worker.off('error', report).on('error', ignore);
    if (!isClient(connection)) backendOf(worker).connection.disconnect(false).catch(ignore);
    // A second close would only wait for the first.
    worker.closing = undefined;
    void worker.close(true);
  }

  function abort(): void {
    jobs.abortAll();
    jobs.onIdle?.();
  }

  let closing: Promise<void> | undefined;
  return Object.freeze({
    close({ signal } = {}) {
      closing ??= drain();
      return signal ? closing.finally(onAbort(signal, abort)) : closing;
    },
    bullmq: worker,
  } satisfies Worker);
}

function ignore(): void {}
