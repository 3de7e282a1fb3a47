import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Cached, Idempotent, Invalidates, Named, Query, TransientError } from 'cqs-pipeline';
import { caching, exceptionHandling, idempotency, transaction } from 'cqs-pipeline';
import { redisCacheStore, redisIdempotencyStore } from 'cqs-pipeline/redis';
import { emptyRunner } from '../../decorators/idempotency/contract';
import { busOf, gate, operation, problemsOf, rejectionOf } from '../../support/buses';
import { describeWithOwnRedis } from '../../support/servers';
import { until } from '../../support/servers/until';
import { clientOn } from './clients';

describeWithOwnRedis('Redis that fails', [], function (this: Mocha.Suite, server) {
  this.timeout(60_000);
  const [one, two] = [clientOn(server), clientOn(server, { enableOfflineQueue: false })];
  const connected = () => until(() => [one, two].every(({ client }) => client.status === 'ready'));
  let reported: any[];
  beforeEach(() => void (reported = []));
  const reporting = () => exceptionHandling({ onError: (error) => reported.push(error) });

  /** Two buses that share only Redis and a counter, as two processes would. */
  function counter(ttlMs, timeoutMs) {
    const state = { loads: 0, writtenAt: [0] };
    const load = () => (state.loads++, sleep(1, state.writtenAt.length - 1));
    const Get = operation('Get', load, { base: Query, marks: [Cached({ ttlMs })] });
    Named('get')(Get);
    const Bump = operation('Bump', () => state.writtenAt.push(Date.now()) - 1, { marks: [Invalidates(Get)] });
    const [writer, reader] = [one, two].map(({ client }) =>
      busOf([Get, Bump], [caching({ store: redisCacheStore(client, { prefix: one.prefix, timeoutMs }) }), reporting()]),
    );
    const isHit = async (bus) => {
      const before = state.loads;
      await bus.send(Get);
      return state.loads === before;
    };
    return { state, Get, Bump, writer, reader, isHit };
  }

  it('fails no read or write, and serves nothing older than ttlMs, while it is stopped, frozen and started', async () => {
    const ttlMs = 300;
    const { state, Get, Bump, writer, reader, isHit } = counter(ttlMs, 100);
    let running = true;
    let reads = 0;
    async function read(bus) {
      for (; running; reads++) {
        const began = Date.now();
        const replacedAt = state.writtenAt[(await bus.send(Get)) + 1] ?? began;
        expect(began - replacedAt).to.be.at.most(ttlMs);
        await sleep(1);
      }
    }
    async function write() {
      while (running) await Promise.all([writer.send(Bump), sleep(40)]);
    }
    const traffic = Promise.all([read(writer), read(reader), read(reader), write()]);
    const someTraffic = (from = { reads, writes: state.writtenAt.length }) =>
      Promise.race([traffic, until(() => reads > from.reads + 50 && state.writtenAt.length > from.writes + 2)]);
    try {
      for (let round = 0; round < 2; round++) {
        await someTraffic();
        // It comes back from this snapshot, with entries that have been invalidated since.
        await one.client.save();
        await someTraffic();
        await server.stop();
        await someTraffic().finally(server.start);
        await connected();
        server.freeze();
        await someTraffic().finally(server.thaw);
      }
    } finally {
      running = false;
    }
    await traffic;
    await until(async () => (await isHit(writer)) && isHit(reader));
    expect(new Set(reported.map(({ code }) => code))).to.eql(new Set(['transient']));
  });

  it('serves an entry that an old snapshot brings back only until ttlMs after its load began', async () => {
    const ttlMs = 2000;
    const { Get, Bump, writer, reader } = counter(ttlMs, 15_000);
    await writer.send(Get);
    const loadedBy = Date.now();
    await one.client.save();
    await writer.send(Bump);
    expect(await reader.send(Get)).to.equal(1);
    await server.stop();
    await server.start();
    await connected();
    const resurrected = await reader.send(Get);
    // A machine that is too slow to restart in time can only show the bound.
    if (Date.now() < loadedBy + ttlMs / 2) expect(resurrected).to.equal(0);
    await until(() => Date.now() >= loadedBy + ttlMs);
    expect(await reader.send(Get)).to.equal(1);
  });

  it('delivers an invalidation that it missed, and until then its sender does without the cache', async () => {
    const { Get, Bump, writer, reader } = counter(600_000, 15_000);
    await writer.send(Get);
    await one.client.save();
    await server.stop();
    await until(() => one.client.status !== 'ready');
    await writer.send(Bump).finally(server.start);
    await connected();
    expect(await writer.send(Get)).to.equal(1);
    await until(async () => (await reader.send(Get)) === 1);
  });

  describe('under idempotency', () => {
    const call = { idempotencyKey: 'key' };
    let runs: number, work;
    beforeEach(() => void ([runs, work] = [0, () => runs]));
    const Pay = operation('Pay', () => (runs++, work()), { marks: [Idempotent()] });
    Named('pay')(Pay);
    const Outer = operation('Outer', (_, context) => context.send(Pay, {}, call));
    const storeWith = (options) =>
      redisIdempotencyStore(one.client, { prefix: one.prefix, timeoutMs: 15_000, ...options });
    const busOn = (store) => busOf([Pay, Outer], [idempotency({ store }), transaction(emptyRunner), reporting()]);
    const claimKey = async () => (await one.client.keys(`${one.prefix}*`))[0];

    it('starts no command while it does not answer, and leaves no claim behind', async () => {
      const store = storeWith({ timeoutMs: 30, leaseMs: 600_000 });
      server.freeze();
      const sends = [store, { ...store, find: async () => undefined }].map((each) => busOn(each).send(Pay, {}, call));
      const errors = await Promise.all(sends.map(rejectionOf)).finally(server.thaw);
      for (const error of errors) expect(error).to.be.instanceOf(TransientError);
      expect(await busOn(storeWith({})).send(Pay, {}, call)).to.equal(1);
    });

    it('renews the claim of a slow command, which a nested repeat does not wait for', async () => {
      const resume = gate();
      work = () => resume.opened;
      const bus = busOn(storeWith({ leaseMs: 3000 }));
      const first = bus.send(Pay, {}, call);
      await until(() => runs === 1);
      const key = await claimKey();
      await one.client.persist(key);
      await until(async () => (await one.client.pttl(key)) > 0);
      expect(await rejectionOf(bus.send(Outer))).to.be.instanceOf(TransientError);
      resume.open('paid');
      expect([await first, await bus.send(Outer), runs]).to.eql(['paid', 'paid', 1]);
    });

    it('lets a repeat take over a claim that lapsed, keeps its record, and reports the double run', async () => {
      const resume = gate();
      work = () => (runs === 1 ? resume.opened : 'second');
      const bus = busOn(storeWith({}));
      const first = bus.send(Pay, {}, call);
      await until(() => runs === 1);
      await one.client.pexpire(await claimKey(), 20);
      expect(await bus.send(Pay, {}, call)).to.equal('second');
      resume.open('first');
      expect([await first, await bus.send(Pay, {}, call)]).to.eql(['first', 'second']);
      expect(reported[0].cause.message).to.contain('lapsed, and a repeat ran as well');
    });
  });

  it('refuses what is no client, and options that cannot work', () => {
    expect(problemsOf(() => redisCacheStore(server.url as any))).to.eql([
      'redisCacheStore() takes a client of ioredis. Give it new Redis(url).',
    ]);
    expect(
      problemsOf(() => redisIdempotencyStore(one.client, { timeoutMs: 2 ** 31, prefix: 1 as any })),
    ).to.have.length(2);
  });
});
