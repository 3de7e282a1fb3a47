import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { ConflictError, NotFoundError, TimeoutError } from 'cqs-pipeline';
import { Redis } from 'ioredis';
import { gate, rejectionOf } from '../../support/buses';
import { describeWithRedis } from '../../support/servers';
import { until } from '../../support/servers/until';
import { open, rigOn } from './rig';

/** A message whose handler runs until the test lets it end. */
function held() {
  const [started, release] = [gate(), gate()];
  const handle = (_, { signal }) => {
    started.open(signal);
    return release.opened;
  };
  return { Held: open('held', handle), started: started.opened as Promise<AbortSignal>, release };
}

describeWithRedis("a job's result", (server) => {
  const rig = rigOn(server);
  const Ping = open('ping', () => 'pong');

  it('is there when the job finished earlier, also for another process', async () => {
    const Refused = open('refused', () => Promise.reject(new ConflictError()));
    const { queue, work, name } = rig([Ping, Refused]);
    const jobs = [await queue.enqueue(Ping), await queue.enqueue(Refused)];
    await once(work().bullmq, 'failed');
    const other = rig([], { name }).queue;
    expect(await other.job(jobs[0].id).result()).to.equal('pong');
    expect(await rejectionOf(other.job(jobs[1].id).result())).to.be.instanceOf(ConflictError);
  });

  it('is found though its event is lost', async () => {
    const { queue, work, name } = rig([Ping]);
    const job = await queue.enqueue(Ping);
    const result = job.result();
    // A reader never gets an event whose id is below the last that it has seen.
    const client = new Redis(server.connection);
    const reader = `bull:${Buffer.from(name).toString('base64')}:qe`;
    await until(async () => new RegExp(`name=${reader} .*cmd=xread`).test((await client.client('LIST')) as string));
    await client.xadd(`bull:${name}:events`, '9999999999999-0', 'event', 'noise');
    await client.del(`bull:${name}:events`).finally(() => client.disconnect());
    work();
    expect(await result).to.equal('pong');
  });

  it('stops the wait of an aborted caller, but not the job or other callers', async () => {
    const { Held, started, release } = held();
    const { queue, work } = rig([Held]);
    work();
    const job = await queue.enqueue(Held);
    const controller = new AbortController();
    const [leaving, staying] = [job.result(controller), job.result({ signal: new AbortController().signal })];
    await started;
    controller.abort('enough');
    expect([await rejectionOf(leaving), await rejectionOf(job.result(controller))]).to.eql(['enough', 'enough']);
    release.open('done');
    expect(await staying).to.equal('done');
  });

  it('is gone once the job is trimmed', async () => {
    const { queue, work } = rig([Ping]);
    expect(work({ autorun: false }).bullmq.opts).to.deep.include({
      removeOnComplete: { age: 86_400, count: 10_000 },
      maxStalledCount: 5,
    });
    work({ removeOnComplete: { count: 1 } });
    const [first, second] = await queue.enqueueAll(Ping, [{}, {}]);
    await until(async () => !(await queue.bullmq.getJob(first.id)) || !(await queue.bullmq.getJob(second.id)));
    const outcomes = await Promise.allSettled([first.result(), second.result()]);
    const errors = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? outcome.reason.constructor : []));
    expect(errors).to.eql([NotFoundError]);
  });

  it("is not found for an id that is no job's, though it be a key of BullMQ's", async () => {
    const { queue } = rig([Ping]);
    await queue.enqueue(Ping);
    for (const id of ['none', 'meta', 'events', 'wait', '', undefined, ['meta']] as any[]) {
      expect(await rejectionOf(queue.job(id).result())).to.be.instanceOf(NotFoundError);
      expect(await rejectionOf(queue.replay(id))).to.be.instanceOf(NotFoundError);
    }
  });

  it('is no longer waited for once the queue is closed', async () => {
    const { queue } = rig([Ping]);
    const waiting = rejectionOf((await queue.enqueue(Ping)).result());
    await queue.close();
    expect(await waiting).to.be.instanceOf(TimeoutError);
  });
});

describeWithRedis('closing a worker', (server) => {
  const rig = rigOn(server);

  it('lets the running job end, however long it takes, and takes no other', async () => {
    const { Held, started, release } = held();
    const { queue, work } = rig([Held]);
    const [first, second] = await queue.enqueueAll(Held, [{}, {}]);
    const worker = work({ timeoutMs: 3000 });
    await started;
    const order: string[] = [];
    const closed = worker.close().then(() => order.push('closed'));
    await sleep(3200);
    order.push('released');
    release.open('done');
    await closed;
    expect(order).to.eql(['released', 'closed']);
    expect(await queue.bullmq.getJobState(first.id)).to.equal('completed');
    expect(await queue.bullmq.getJobState(second.id)).to.equal('waiting');
  });

  it('aborts running jobs when its signal does, and gives them back without using up an attempt', async () => {
    const { Held, started, release } = held();
    const { queue, work } = rig([Held]);
    const job = await queue.enqueue(Held, {}, { attempts: 1 });
    const worker = work();
    const signal = await started;
    signal.addEventListener('abort', () => release.fail(signal.reason));
    await worker.close({ signal: AbortSignal.abort() });
    expect(await queue.bullmq.getJobState(job.id)).to.equal('waiting');
    expect((await queue.bullmq.getJob(job.id))!.attemptsMade).to.equal(0);
  });

  it('gives up on a handler that ignores the abort, and another worker takes its job', async () => {
    let runs = 0;
    const Deaf = open('deaf', (_, { attempt }) => (++runs === 1 ? new Promise(() => {}) : attempt));
    const { queue, work } = rig([Deaf]);
    const job = await queue.enqueue(Deaf);
    const worker = work({ timeoutMs: 20, lockDuration: 500, skipStalledCheck: true });
    await until(() => runs === 1);
    await worker.close({ signal: AbortSignal.abort() });
    work({ stalledInterval: 50 });
    expect(await job.result()).to.equal(2);
  });

  it("leaves the app's own client open, whose settings a worker could not have used", async () => {
    const Ping = open('ping', () => 'pong');
    const connection = new Redis({ ...server.connection, maxRetriesPerRequest: 1, enableOfflineQueue: false });
    try {
      const { queue, work } = rig([Ping], { connection });
      const worker = work({ connection });
      expect(await (await queue.enqueue(Ping)).result()).to.equal('pong');
      await Promise.all([worker.close(), queue.close()]);
      expect(await connection.ping()).to.equal('PONG');
    } finally {
      connection.disconnect();
    }
  });
});
