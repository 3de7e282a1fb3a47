import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { IsInt } from 'class-validator';
import { Authorize, Command, ConflictError, Handles, InvalidInputError, Named, authorization } from 'cqs-pipeline';
import { createBus, exceptionHandling, retry, validation, type Context } from 'cqs-pipeline';
import { createQueue, createWorker } from 'cqs-pipeline/bullmq';
import type { EnqueueOptions, FailedJob, Queue, QueueOptions, QueuedJob } from 'cqs-pipeline/bullmq';
import type { Worker, WorkerOptions } from 'cqs-pipeline/bullmq';

@Named('release.invite')
@Authorize('users:invite')
class Invite extends Command<string> {
  @IsInt() user!: number;
}

export async function runsJobs(url: string): Promise<void> {
  let isOpen = false;
  @Handles(Invite)
  class InviteHandler {
    handle({ user }: Invite, { principal }: Context): string {
      if (user === 0 && !isOpen) throw new ConflictError('Closed.');
      return `${principal?.id} invites ${user}`;
    }
  }
  const bus = createBus({
    handlers: [InviteHandler],
    decorators: [exceptionHandling(), authorization(), validation(), retry()],
  });
  const heard: unknown[] = [];
  const shared = { name: randomUUID(), connection: { url }, timeoutMs: 15_000, onError: heard.push.bind(heard) };
  const queueOptions: QueueOptions = { ...shared, defaultJobOptions: { attempts: 2 } };
  const workerOptions: WorkerOptions = {
    ...shared,
    concurrency: 2,
    loadPrincipal: async ({ id, permissions }) => ({ id: id.toUpperCase(), permissions }),
  };
  const queue: Queue = createQueue(bus, queueOptions);
  const worker: Worker = createWorker(bus, workerOptions);
  try {
    const principal = { id: 'ann', permissions: ['users:invite'] };
    const options: EnqueueOptions = { principal, delay: 0, priority: 1, attempts: 2, backoff: 1 };
    const job: QueuedJob<string> = await queue.enqueue(Invite, { user: 1 }, options);
    const others = [
      await queue.enqueue(Object.assign(new Invite(), { user: 2 }), options),
      await queue.enqueue('release.invite', { user: 3 }, options),
      ...(await queue.enqueueAll(Invite, [{ user: 4 }], options)),
      queue.job(job.id),
    ];
    assert.equal(await job.result({ signal: AbortSignal.timeout(15_000) }), 'ANN invites 1');
    const results = await Promise.all(others.map((other) => other.result()));
    assert.deepEqual(results, ['ANN invites 2', 'ANN invites 3', 'ANN invites 4', 'ANN invites 1']);
    await assert.rejects(queue.enqueue(Invite, { user: 0.5 }, options), InvalidInputError);

    await assert.rejects((await queue.enqueue(Invite, { user: 0 }, options)).result(), ConflictError);
    const [{ id, name, error, attempts }] = (await queue.failed({ offset: 0, limit: 5 })) as [FailedJob];
    assert.deepEqual([name, error.code, attempts], ['release.invite', 'conflict', 1]);
    isOpen = true;
    assert.equal(await (await queue.replay(id)).result(), 'ANN invites 0');
    assert.deepEqual([queue.bullmq.name, worker.bullmq.name, heard], [shared.name, shared.name, []]);
  } finally {
    await worker.close({ signal: AbortSignal.timeout(15_000) });
    await queue.close();
  }
}
