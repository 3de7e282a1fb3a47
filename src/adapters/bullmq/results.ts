import type { Queue, QueueEvents } from 'bullmq';
import { onAbort } from '../../async';
import { TimeoutError } from '../../errors';
import { noSuchJob, readFailure, readResult } from '../../jobs';
import { backendOf } from './backend';
import type { Link } from './link';
import { bullmq } from './peers';
import { hasRemovalNote, lastEventsOf, type JobEvent } from './removed-jobs';
import { patient } from './settings';

/** Gives a job's result, or throws its error. */
type Ending = () => unknown;

/** What BullMQ's `isFinished` answers. */
const [MISSING, COMPLETED, FAILED] = [-1, 1, 2];

const FIRST_SWEEP_MS = 50;
const LONGEST_SWEEP_MS = 5000;

/** An id often comes from a URL, and BullMQ would take one of its own keys, such as `meta`, for a job. */
export function checkJobId(queue: Queue, id: unknown): void {
  if (typeof id !== 'string' || Object.hasOwn(queue.keys, id)) throw noSuchJob();
}

/**
 * Waits for jobs. BullMQ's events are quick, but get lost before the reader has started, and when their stream is
 * trimmed during an outage. So each job is also looked up: at once, and then in ever rarer sweeps.
 */
export class Results {
  private readonly waiters = new Map<string, Set<(ending: Ending) => void>>();
  /** Awaited jobs that have been seen unfinished. If one is gone, it ended during the wait. */
  private readonly seen = new Set<string>();
  /** Awaited jobs that Redis does not have. One search of the events serves all. */
  private readonly missing = new Set<string>();
  private isSearching = false;
  private readonly closing = new AbortController();
  private events: QueueEvents | undefined;
  private nextSweep: NodeJS.Timeout | undefined;

  constructor(
    private readonly queue: Queue,
    private readonly link: Link,
    private readonly report: (error: unknown) => void,
  ) {}

  async of(id: string, signal: AbortSignal | undefined): Promise<unknown> {
    signal?.throwIfAborted();
    checkJobId(this.queue, id);
    this.events ??= this.listen();
    const waiters = this.waiters.get(id) ?? new Set();
    let wake!: (ending: Ending) => void;
    const ended = new Promise<Ending>((resolve) => (wake = resolve));
    this.waiters.set(id, waiters.add(wake));
    const unsubscribe = signal && onAbort(signal, () => wake(throwing(signal.reason)));
    void this.lookUp(id);
    this.nextSweep ??= this.sweepAfter(FIRST_SWEEP_MS);

    const ending = await ended;
    unsubscribe?.();
    waiters.delete(wake);
    if (waiters.size === 0) {
      this.waiters.delete(id);
      this.seen.delete(id);
    }
    return ending();
  }

  async close(): Promise<void> {
    const error = new TimeoutError('The queue was closed before the job had finished. The job goes on.');
    for (const id of this.waiters.keys()) this.end(id, throwing(error));
    this.closing.abort();
    clearTimeout(this.nextSweep);
    // Its own close waits for a connection that may never come.
    if (this.events) await (this.events.closing = backendOf(this.events).close(true));
  }

  private listen(): QueueEvents {
    const { connection, prefix, skipVersionCheck } = this.queue.opts;
    return new bullmq.QueueEvents(this.queue.name, { connection: patient(connection), prefix, skipVersionCheck })
      .on('error', (error) => this.closing.signal.aborted || this.report(error))
      .on('completed', ({ jobId, returnvalue }) => this.end(jobId, () => readResult(returnvalue)))
      .on('failed', ({ jobId, failedReason }) => {
        // The job may have been replayed since.
        if (this.waiters.has(jobId)) void this.lookUp(jobId, () => readFailure(failedReason, 'BullMQ'));
      });
  }

  private async lookUp(id: string, heardError?: () => unknown): Promise<void> {
    const found = await this.ask(() => backendOf(this.queue).isFinished(id, true));
    if (!found) return;
    const [state, text] = found as [number, string];
    if (state === COMPLETED) this.end(id, completedWith(text));
    else if (state === FAILED) this.end(id, failedWith(text));
    else if (state === MISSING && heardError) this.end(id, throwing(heardError()));
    else if (state === MISSING) await this.searchEvents(id);
    else if (this.waiters.has(id)) this.seen.add(id);
  }

  private async searchEvents(id: string): Promise<void> {
    this.missing.add(id);
    if (this.isSearching) return;
    this.isSearching = true;
    while (this.missing.size > 0) {
      const ids = [...this.missing];
      this.missing.clear();
      const events = await this.ask(() => lastEventsOf(this.queue, ids));
      if (events) for (const sought of ids) this.end(sought, this.endingOfMissing(sought, events.get(sought)));
    }
    this.isSearching = false;
  }

  /** A job that was kept, and trimmed before anyone waited for it, is gone although its event may linger. */
  private endingOfMissing(id: string, last: JobEvent | undefined): Ending {
    if (!last || last.event === 'removed' || !(this.seen.has(id) || hasRemovalNote(last))) return throwing(noSuchJob());
    return last.event === 'completed' ? completedWith(last.returnvalue) : failedWith(last.failedReason!);
  }

  /** A failure only delays the answer until the next sweep. */
  private ask<T>(question: () => Promise<T>): Promise<T | undefined> {
    return this.link.run(question, this.closing.signal).catch(() => undefined);
  }

  private sweepAfter(delay: number): NodeJS.Timeout {
    return setTimeout(async () => {
      await Promise.all(Array.from(this.waiters.keys(), (id) => this.lookUp(id)));
      this.nextSweep = this.waiters.size > 0 ? this.sweepAfter(Math.min(4 * delay, LONGEST_SWEEP_MS)) : undefined;
    }, delay).unref();
  }

  private end(id: string, ending: Ending): void {
    this.waiters.get(id)?.forEach((wake) => wake(ending));
  }
}

function completedWith(text: string | undefined): Ending {
  return () => readResult(JSON.parse(text || 'null'));
}

function failedWith(reason: string): Ending {
  return throwing(readFailure(reason, 'BullMQ'));
}

function throwing(error: unknown): Ending {
  return () => {
    throw error;
  };
}
