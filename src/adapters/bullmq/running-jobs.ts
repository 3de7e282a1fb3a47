import { setMaxListeners } from 'node:events';

/** A signal for each job would cost more than its trip through the bus. One for all would keep forgotten listeners. */
const JOBS_PER_SIGNAL = 100;

/** Jobs that share a signal. */
interface Batch {
  readonly controller: AbortController;
  started: number;
  running: number;
}

/** Counts a worker's running jobs, and can abort them. */
export class RunningJobs {
  isAborted = false;
  /** Is called whenever the last running job has ended. */
  onIdle: (() => void) | undefined;
  private readonly busy = new Set<Batch>();
  private latest = newBatch();

  get isIdle(): boolean {
    return this.busy.size === 0;
  }

  async track<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    if (this.latest.started >= JOBS_PER_SIGNAL && !this.isAborted) this.latest = newBatch();
    const batch = this.latest;
    batch.started++;
    if (batch.running++ === 0) this.busy.add(batch);
    try {
      return await work(batch.controller.signal);
    } finally {
      if (--batch.running === 0) this.busy.delete(batch);
      if (this.isIdle) this.onIdle?.();
    }
  }

  /** Also aborts a job that is still on its way from Redis. */
  abort(): void {
    this.isAborted = true;
    const reason = new DOMException('The worker is closing.', 'AbortError');
    for (const { controller } of [this.latest, ...this.busy]) controller.abort(reason);
  }
}

function newBatch(): Batch {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return { controller, started: 0, running: 0 };
}
