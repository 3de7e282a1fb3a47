import type { Bus } from '../../bus';
import { ConfigurationError } from '../../errors';
import { enqueueArguments, readPage, reporter } from '../../jobs';
import { aCount } from '../../options';
import { backendOf } from './backend';
import { listFailed, replayFailed } from './failed-jobs';
import { Link } from './link';
import { NewJobs } from './new-jobs';
import { bullmq } from './peers';
import type { EnqueueOptions, Queue, QueueOptions, QueuedJob } from './queue-types';
import { Results } from './results';
import {
  DEFAULT_TIMEOUT_MS,
  checkedProblems,
  jobChecks,
  reconnecting,
  refuseProblems,
  sharedProblems,
} from './settings';

/** Jobs per round trip: few enough to meet the time limit, and to let Redis serve others in between. */
const BATCH = 500;

/**
 * Makes the producing side of a queue. A job gets 8 attempts, with waits that double from a second, unless `@Retry`
 * or `defaultJobOptions` say otherwise. Throws one `ConfigurationError` that lists every problem.
 */
export function createQueue(bus: Bus, options: QueueOptions): Queue {
  const { name, timeoutMs = DEFAULT_TIMEOUT_MS, onError, ...own } = options ?? {};
  const { sizeLimit, ...defaultJobOptions } = own.defaultJobOptions ?? {};
  refuseProblems([
    ...sharedProblems('createQueue', bus, options ?? {}),
    ...checkedProblems('defaultJobOptions', own.defaultJobOptions ?? {}, { ...jobChecks, sizeLimit: aCount }),
  ]);
  const newJobs = new NewJobs(bus, sizeLimit);
  const report = reporter(name, onError);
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

  // BullMQ gives the id: under `deduplication` it is that of an earlier job.
  async function enqueue(target: unknown, input: unknown, call: EnqueueOptions | undefined): Promise<QueuedJob> {
    const signal = call?.signal;
    const { name, data, opts } = await newJobs.one(target, input, call);
    return job((await link.run(() => queue.add(name, data, opts), signal)).id!);
  }

  async function enqueueAll(target: unknown, inputs: unknown[], call?: EnqueueOptions): Promise<QueuedJob[]> {
    const signal = call?.signal;
    const jobs = await newJobs.all(target, inputs, call);
    const queued: QueuedJob[] = [];
    for (let at = 0; at < jobs.length; at += BATCH) {
      const added = await link.run(() => queue.addBulk(jobs.slice(at, at + BATCH)), at === 0 ? signal : undefined);
      for (const { id } of added) queued.push(job(id!));
    }
    return queued;
  }

  async function close(): Promise<void> {
    if (running > 0) await new Promise<void>((resolve) => (onIdle = resolve));
    // Nothing is under way, and a polite QUIT would wait for a Redis that may be gone.
    await Promise.all([results.close(), backendOf(queue).close(true)]);
    await queue.close();
  }

  return Object.freeze({
    enqueue: ((target: unknown, input?: unknown, call?: EnqueueOptions) =>
      whileOpen(() => enqueue(...enqueueArguments(target, input, call)))) as Queue['enqueue'],
    enqueueAll: ((target: unknown, inputs: unknown[], call?: EnqueueOptions) =>
      whileOpen(() => enqueueAll(target, inputs, call))) as Queue['enqueueAll'],
    job,
    failed: (page) =>
      whileOpen(() => {
        const checked = readPage(page);
        return link.run(() => listFailed(queue, checked));
      }),
    replay: (id) => whileOpen(() => link.run(() => replayFailed(queue, id))).then(() => job(id)),
    close: () => (closing ??= close()),
    bullmq: queue,
  } satisfies Queue);
}
