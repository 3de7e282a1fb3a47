import { LazySignal } from '../async';
import { isRefusal } from '../errors';

/** A worker's running jobs, each with a signal of its own. */
export class RunningJobs<Job> {
  /** True once the worker gives its jobs back. */
  isAborted = false;
  /** Is called whenever the last running job has ended. */
  onIdle: (() => void) | undefined;
  private readonly running = new Map<Job, LazySignal>();

  get size(): number {
    return this.running.size;
  }

  get jobs(): Job[] {
    return [...this.running.keys()];
  }

  async track<T>(job: Job, work: (signal: LazySignal) => Promise<T>): Promise<T> {
    const signal = new LazySignal();
    if (this.isAborted) signal.abort(closing());
    this.running.set(job, signal);
    try {
      return await work(signal);
    } finally {
      this.running.delete(job);
      if (this.running.size === 0) this.onIdle?.();
    }
  }

  abort(job: Job, why: string): void {
    this.running.get(job)?.abort(new DOMException(why, 'AbortError'));
  }

  /** Also aborts a job that is still on its way to the worker. */
  abortAll(): void {
    this.isAborted = true;
    for (const signal of this.running.values()) signal.abort(closing());
  }

  /** Whether a job that failed so goes back to its queue, without losing an attempt. */
  givesBackAfter(error: unknown): boolean {
    return this.isAborted && !isRefusal(error);
  }
}

function closing(): DOMException {
  return new DOMException('The worker is closing.', 'AbortError');
}
