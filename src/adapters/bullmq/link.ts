import type { Queue, RedisClient } from 'bullmq';
import { onAbort } from '../../async';
import { PipelineError, TransientError } from '../../errors';
import { backendOf } from './backend';
import { gatherWrites } from './gather-writes';

/**
 * Runs work on Redis in bounded time. Work starts only while the connection is up: ioredis would hold it back and
 * send it after the outage, storing a job whose caller has been told that it failed.
 */
export class Link {
  private client: RedisClient | undefined;
  private lastError: unknown;
  private readonly held = new Set<() => void>();

  constructor(
    queue: Queue,
    private readonly timeoutMs: number,
  ) {
    const release = (): void => {
      if (!this.isUp) return;
      this.lastError = undefined;
      for (const start of this.held) start();
    };
    const remember = (error: unknown): void => void (this.lastError = error);
    queue.on('error', remember);
    backendOf(queue).on('ready', release);
    backendOf(queue).client.then((client) => {
      this.client = client;
      release();
    }, remember);
  }

  /** The signal counts until the work starts. From then on the caller must hear what came of it. */
  run<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      let unsubscribe: (() => void) | undefined;
      const stopHolding = (): void => {
        this.held.delete(start);
        unsubscribe?.();
      };
      const fail = (error: unknown): void => {
        stopHolding();
        clearTimeout(timer);
        reject(error);
      };
      const start = (): void => {
        stopHolding();
        gatherWrites(this.client);
        work().then(
          (value) => {
            clearTimeout(timer);
            resolve(value);
          },
          (error) => fail(error instanceof PipelineError ? error : unavailable(error)),
        );
      };
      const timer = setTimeout(() => {
        fail(unavailable(this.lastError ?? new Error(`Redis gave no answer in ${this.timeoutMs} ms.`)));
      }, this.timeoutMs);

      if (this.isUp && !signal?.aborted) return start();
      this.held.add(start);
      if (signal) unsubscribe = onAbort(signal, () => fail(signal.reason));
    });
  }

  private get isUp(): boolean {
    const { status, isCluster } = this.client ?? {};
    return status === 'ready' || (status === 'connect' && isCluster === true);
  }
}

function unavailable(cause: unknown): TransientError {
  return new TransientError('The queue is unavailable for now.', { cause });
}
