import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { TransientError } from 'cqs-pipeline';
import { Cluster, Redis } from 'ioredis';
import { rejectionOf } from '../../support/buses';
import { DURABLE_REDIS, describeWithOwnRedis } from '../../support/servers';
import { until } from '../../support/servers/until';
import { CLUSTER_NODE, takeAllSlots } from '../redis/clients';
import { open, rigOn } from './rig';

const Ping = open('ping', () => 'pong');

describeWithOwnRedis('a queue whose Redis is down', DURABLE_REDIS, (server) => {
  const rig = rigOn(server);

  async function during(outage: 'stop' | 'freeze', work: () => Promise<unknown>) {
    await server[outage]();
    try {
      await work();
    } finally {
      await (outage === 'stop' ? server.start() : server.thaw());
    }
  }

  it('fails with a TransientError, and does not store the job later', async () => {
    const early = rig([Ping], { timeoutMs: 100 });
    await early.queue.bullmq.waitUntilReady();
    const lost = once(early.queue.bullmq, 'ioredis:close').catch(() => {});
    let late;
    await during('stop', async () => {
      await lost;
      late = rig([Ping], { timeoutMs: 100 });
      for (const { queue } of [early, late]) {
        const calls = [queue.enqueue(Ping), queue.enqueueAll(Ping, [{}]), queue.failed(), queue.replay('a')];
        for (const error of await Promise.all(calls.map(rejectionOf))) expect(error).to.be.instanceOf(TransientError);
      }
      await until(() => late.errors.length > 0);
      expect((await rejectionOf(late.queue.enqueue(Ping))).cause.code).to.equal('ECONNREFUSED');
    });
    expect([await early.stored(), await late.stored()]).to.eql([0, 0]);
  });

  it('fails in time too if Redis does not answer', async () => {
    const { queue } = rig([Ping], { timeoutMs: 100 });
    await queue.bullmq.waitUntilReady();
    await during('freeze', async () => {
      const error = await rejectionOf(queue.enqueue(Ping));
      expect([error.code, error.cause.message]).to.eql(['transient', 'Redis gave no answer in 100 ms.']);
    });
  });

  it('fails with a TransientError if Redis is full', async () => {
    const client = new Redis(server.connection);
    await client.config('SET', 'maxmemory', '1');
    const error = await rejectionOf(rig([Ping]).queue.enqueue(Ping)).finally(() =>
      client.config('SET', 'maxmemory', '0'),
    );
    client.disconnect();
    expect(error).to.be.instanceOf(TransientError);
    expect(error.cause.message).to.include('OOM');
  });

  it('rides out a short outage: in an enqueue, in a wait for a result and in the worker', async () => {
    const { queue, work, stored } = rig([Ping]);
    const worker = work();
    await worker.bullmq.waitUntilReady();
    await queue.bullmq.pause();
    const earlier = (await queue.enqueue(Ping)).result();
    const lost = once(queue.bullmq, 'ioredis:close').catch(() => {});
    let meanwhile;
    await during('stop', async () => {
      await lost;
      meanwhile = queue.enqueue(Ping);
      const signal = AbortSignal.timeout(100);
      expect(await rejectionOf(queue.enqueue(Ping, {}, { signal }))).to.equal(signal.reason);
    });
    const later = (await meanwhile).result();
    await queue.bullmq.resume();
    expect([await earlier, await later, await stored()]).to.eql(['pong', 'pong', 2]);
  });

  for (const [outage, when] of [
    ['stop', 'before'],
    ['stop', 'after'],
    ['freeze', 'after'],
  ] as const) {
    it(`closes, and lets its process end, with a ${outage} of Redis ${when} it connected`, async function () {
      this.timeout(40_000);
      const start = () =>
        promisify(execFile)(process.execPath, [join(__dirname, 'fixtures/closing.js'), server.url], {
          timeout: 30_000,
        });
      let running = when === 'after' ? start() : undefined;
      if (running) await once(running.child.stdout!, 'data');
      await during(outage, async () => {
        running ??= start();
        running.child.stdin!.end();
        expect(await running).to.deep.include({
          stdout: `${when === 'after' ? 'connected\n' : ''}closed\n`,
          stderr: '',
        });
      });
    });
  }
});

describeWithOwnRedis('a queue on Redis Cluster', CLUSTER_NODE, (server) => {
  const rig = rigOn(server);

  it('runs jobs, given a hash tag as its prefix', async () => {
    await takeAllSlots(server);
    const options = { connection: new Cluster([server.connection]), prefix: '{jobs}' };
    try {
      const { queue, work } = rig([Ping], options);
      const worker = work(options);
      const jobs = [await queue.enqueue(Ping), ...(await queue.enqueueAll(Ping, [{}]))];
      expect(await Promise.all(jobs.map((job) => job.result()))).to.eql(['pong', 'pong']);
      await Promise.all([worker.close(), queue.close()]);
    } finally {
      options.connection.disconnect();
    }
  });
});
