import type { Bus } from '../../bus';
import { ConfigurationError } from '../../errors';
import { aCount, optionProblems } from '../../options';
import { Admission } from './admission';
import { listFailed, replayFailed } from './failed-jobs';
import { Link } from './link';
import { bullmq } from './peers';
import type { EnqueueOptions, Queue, QueueOptions, QueuedJob } from './queue-types';
import { Results } from './results';
import {
  DEFAULT_TIMEOUT_MS,
  aCountFromZero,
  checkedProblems,
  jobChecks,
  reconnecting,
  refuseProblems,
  reporter,
  sharedProblems,
} from './settings';

/** Jobs per round trip: few enough to meet the time limit, and to let Redis serve others in between. */
const BATCH = 500;

/**
 * Makes the producing side of a queue. A job gets 8 attempts, with waits that double from a second, unless `@Retry`
 * or `defaultJobOptions` say otherwise. Throws one `ConfigurationError` that lists every problem.
 */
export function createQueue(bus: Bus, options: QueueOptions): Queue {
  const { name, timeoutMs = DEFAULT_TIMEOUT_MS, onError: _, ...own } = options ?? {};
  const { sizeLimit, ...defaultJobOptions } = own.defaultJobOptions ?? {};
  refuseProblems([
    ...sharedProblems('createQueue', bus, options ?? {}),
    ...checkedProblems('defaultJobOptions', own.defaultJobOptions ?? {}, { ...jobChecks, sizeLimit: aCount }),
  ]);
  const admission = new Admission(bus, sizeLimit);
  const report = reporter(options);
  const queue = new bullmq.Queue(name, {
    ...own,
    connection: reconnecting(own.connection),
    defaultJobOptions,
  });
  queue.on('error', report);
  const link = new Link(queue, timeoutMs);
  const results = new Results(queue, link, report);

  let closing: Promise<void> | undefined;
  let running = 0;
  let onIdle: (() => void) | undefined;
  const closed = (): Error => new ConfigurationError(`The queue ${name} is closed. Close it after its last use.`);

  async function whileOpen<T>(work: () => Promise<T>): Promise<T> {
    if (closing) throw closed();
    running++;
    try {
      return await work();
    } finally {
      if (--running === 0) onIdle?.();
    }
  }

  const job = (id: string): QueuedJob => ({
    id,
    result: (call) => (closing ? Promise.reject(closed()) : results.of(id, call?.signal)),
  });

  async function enqueue(target: unknown, input?: unknown, call?: EnqueueOptions): Promise<QueuedJob> {
    if (typeof target === 'object' && target !== null) {
      // Data that poses as an instance must not find a message through a `constructor` key.
      return enqueue(Object.getPrototypeOf(target)?.constructor, target, input as EnqueueOptions | undefined);
    }
    const { name, data, opts } = await admission.one(target, input, call);
    await link.run(() => queue.add(name, data, opts), call?.signal);
    return job(opts.jobId);
  }

  async function enqueueAll(target: unknown, inputs: unknown[], call?: EnqueueOptions): Promise<QueuedJob[]> {
    const jobs = await admission.all(target, inputs, call);
    for (let at = 0; at < jobs.length; at += BATCH) {
      await link.run(() => queue.addBulk(jobs.slice(at, at + BATCH)), at === 0 ? call?.signal : undefined);
    }
    return jobs.map(({ opts }) => job(opts.jobId));
  }

  async function close(): Promise<void> {
    if (running > 0) await new Promise<void>((resolve) => (onIdle = resolve));
    // Nothing is under way, and a polite QUIT would wait for a Redis that may be gone.
    await Promise.all([results.close(), queue.getBackend().close(true)]);
    await queue.close();
  }

  return Object.freeze({
    enqueue: ((target: unknown, input?: unknown, call?: EnqueueOptions) =>
      whileOpen(() => enqueue(target, input, call))) as Queue['enqueue'],
    enqueueAll: ((target: unknown, inputs: unknown[], call?: EnqueueOptions) =>
      whileOpen(() => enqueueAll(target, inputs, call))) as Queue['enqueueAll'],
    job,
    failed: (page = {}) =>
      whileOpen(() => {
        refuseProblems(optionProblems('failed', page, { offset: aCountFromZero, limit: aCount }));
        return link.run(() => listFailed(queue, page.offset ?? 0, page.limit ?? 100));
      }),
    replay: (id) => whileOpen(() => link.run(() => replayFailed(queue, id))).then(() => job(id)),
    close: () => (closing ??= close()),
    bullmq: queue,
  } satisfies Queue);
}
