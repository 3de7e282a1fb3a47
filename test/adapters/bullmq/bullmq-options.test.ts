import { expect } from 'chai';
import { IsInt } from 'class-validator';
import { Command, ConflictError, Named, NotFoundError } from 'cqs-pipeline';
import { createQueue, createWorker } from 'cqs-pipeline/bullmq';
import { Cluster, Redis } from 'ioredis';
import { busOf, gate, problemsOf, rejectionOf } from '../../support/buses';
import { describeWithRedis } from '../../support/servers';
import { until } from '../../support/servers/until';
import { open, recorder, rigOn } from './rig';

describeWithRedis("BullMQ's own options and methods", (server) => {
  const rig = rigOn(server);
  const Echo = open('echo', (_, { correlationId }) => correlationId);

  it('refuses a connection with a keyPrefix at start-up, however it is given', () => {
    const settings = { keyPrefix: 'app:', lazyConnect: true };
    const { hostname: host, port } = new URL(server.url);
    for (const connection of [
      new Redis(server.url, settings),
      new Cluster([{ host, port: Number(port) }], settings),
      { ...server.connection, keyPrefix: 'app:' },
      { url: `${server.url}?keyPrefix=app:` },
    ]) {
      for (const create of [createQueue, createWorker] as any[]) {
        expect(problemsOf(() => void create(busOf([]), { name: 'a', connection }).close())).to.eql([
          `${create.name} has a connection with a keyPrefix, under which no job would run. Use the option "prefix" instead.`,
        ]);
      }
    }
  });

  for (const [where, ofJobs, ofWorker] of [
    ['the job', { removeOnComplete: true, removeOnFail: true }, {}],
    ['the worker', {}, { removeOnComplete: { count: 0 }, removeOnFail: { count: 0 } }],
  ] as const) {
    it(`gives the outcome of a job that ${where} removes as it ends`, async () => {
      const Clash = open('clash', () => Promise.reject(new ConflictError('taken')));
      const { queue, work, stored } = rig([Echo, Clash], { defaultJobOptions: ofJobs });
      const failing = await queue.enqueue(Clash);
      const jobs = await queue.enqueueAll(Echo, Array(400).fill({}));
      work({ concurrency: 10, ...ofWorker });
      await until(async () => (await stored()) === 0);
      expect(await Promise.all(jobs.map((job) => job.result()))).to.eql(jobs.map(({ id }) => id));
      expect((await rejectionOf(queue.job(failing.id).result())).message).to.equal('taken');
      expect(await rejectionOf(queue.job('none').result())).to.be.instanceOf(NotFoundError);
    });
  }

  it('gives the job that stands for a duplicate', async () => {
    const { queue, work } = rig([Echo], { defaultJobOptions: { deduplication: { id: 'one' } } });
    const first = await queue.enqueue(Echo);
    const repeats = [await queue.enqueue(Echo), ...(await queue.enqueueAll(Echo, [{}, {}]))];
    expect(repeats.map(({ id }) => id)).to.eql([first.id, first.id, first.id]);
    work();
    expect(await repeats[0]!.result()).to.equal(first.id);
  });

  it('aborts the signal of a cancelled job alone, and fails it', async () => {
    const signals = new Map();
    const finish = gate();
    const Wait = open('wait', async (_, { correlationId, signal }) => {
      signals.set(correlationId, signal);
      await Promise.race([finish.opened, new Promise((resolve) => signal.addEventListener('abort', resolve))]);
      signal.throwIfAborted();
    });
    const { queue, work } = rig([Wait]);
    const [first, second] = await queue.enqueueAll(Wait, [{}, {}]);
    const { bullmq } = work({ concurrency: 2 });
    try {
      await until(() => signals.size === 2);
      expect([bullmq.cancelJob(first.id, 'not wanted'), bullmq.cancelJob('none')]).to.eql([true, false]);
      expect([...signals.values()].map(({ aborted }) => aborted)).to.eql([true, false]);
      await rejectionOf(first.result());
      expect((await queue.failed())[0]).to.include({ id: first.id, attempts: 1 });
      expect((await queue.failed())[0].details).to.include('not wanted');
      bullmq.cancelAllJobs();
      await rejectionOf(second.result());
    } finally {
      finish.open();
    }
  });

  it('reads input and options when it is called, whatever the caller does to them next', async () => {
    @Named('pay')
    class Pay extends Command {
      @IsInt() amount!: number;
    }
    const { queue, dataOf } = rig([recorder(Pay).Handler]);
    const [input, options] = [{ amount: 1 }, { principal: { id: 'u1' }, delay: 1000 }];
    const enqueued = [queue.enqueue(Pay, input, options), queue.enqueueAll(Pay, [input, input], options)];
    input.amount = 2;
    Object.assign(options, { principal: { id: 'u2' }, delay: -1 });
    for (const job of (await Promise.all(enqueued)).flat()) {
      expect(await dataOf(job)).to.deep.include({ input: { amount: 1 }, principal: { id: 'u1' } });
      expect((await queue.bullmq.getJob(job.id))!.delay).to.equal(1000);
    }
  });
});
