import { expect } from 'chai';
import { IsInt, Length } from 'class-validator';
import { Authorize, Command, ConfigurationError, DomainEvent, Named, Query } from 'cqs-pipeline';
import { authorization, validation } from 'cqs-pipeline';
import { createQueue, createWorker } from 'cqs-pipeline/bullmq';
import { busOf, handlerOf, operation, problemsOf, rejectionOf } from '../../support/buses';
import { describeWithRedis } from '../../support/servers';
import { open, recorder, rigOn } from './rig';

@Named('save')
class Save extends Command<object> {
  @Length(1, 5) name!: string;
}

@Named('double')
class Double extends Query<number> {
  @IsInt() n!: number;
}

const describeCall = ({ name }, { principal, correlationId, locale, idempotencyKey }) => ({
  name,
  principal,
  correlationId,
  locale,
  idempotencyKey,
});
const Saver = handlerOf(Save, describeCall, [Authorize('write')]);
const Doubler = handlerOf(Double, ({ n }) => 2 * n, [Authorize()]);
const principal = { id: 'u1', tenant: 't1', permissions: ['write'] };

describeWithRedis('enqueue', (server) => {
  const rig = rigOn(server);

  it('refuses what send refuses, with the same error, and stores nothing', async () => {
    const { bus, queue, stored } = rig([Saver]);
    for (const [Message, input, options] of [
      [Save, { name: 'a' }, {}],
      [Save, { name: () => {} }, { principal: { id: 'u2' } }],
      [Save, { name: 'too long' }, { principal }],
      [Save, { name: Symbol() }, { principal }],
      [Save, null, { principal }],
      [Double, { n: 1 }, { principal }],
      ['unknown', {}, { principal }],
      [{ constructor: Symbol(), name: 'a' }, { principal }],
      [class Happened extends DomainEvent {}],
      [undefined],
    ] as any[]) {
      const refused = await rejectionOf(queue.enqueue(Message, input, options));
      const expected = await rejectionOf(bus.send(Message, input, options));
      expect([refused.constructor, refused.toJSON()]).to.eql([expected.constructor, expected.toJSON()]);
    }
    expect(await stored()).to.equal(0);
  });

  it('restores the call in the worker, and stores no more of the principal than it must', async () => {
    const { queue, work, dataOf } = rig([Saver]);
    work();
    const call = { correlationId: 'c1', locale: 'de', idempotencyKey: '12:34' };
    const job = await queue.enqueue(Save, { name: 'a' }, { ...call, principal: { ...principal, token: 'x' } as any });
    expect(await job.result()).to.eql({ name: 'a', principal, ...call });
    expect(await dataOf(job)).to.eql({ version: 1, name: 'save', input: { name: 'a' }, principal, ...call });
  });

  it("makes the job's id its key and its correlation id, and takes a name or a query", async () => {
    const { queue, work } = rig([Saver, Doubler]);
    work();
    const job = await queue.enqueue('save', { name: 'a' }, { principal });
    expect(await job.result()).to.include({ correlationId: job.id, idempotencyKey: job.id });
    expect(await (await queue.enqueue(Double, { n: 4 }, { principal: { id: 'u' } })).result()).to.equal(8);
    expect(await (await queue.enqueue('double', { n: '5' }, { principal, coerce: ['n'] })).result()).to.equal(10);
  });

  it('stores the principal that currentPrincipal supplied', async () => {
    const decorators = [authorization({ currentPrincipal: () => principal }), validation()];
    const { queue, dataOf } = rig([Saver], { decorators });
    expect((await dataOf(await queue.enqueue(Save, { name: 'a' }))).principal).to.eql(principal);
  });

  it('refuses a principal that would not survive', async () => {
    const Ping = open('ping');
    const { queue } = rig([Ping]);
    for (const odd of [{ id: 1 }, { id: 'u', tenant: 1 }, { id: 'u', permissions: new Set() }] as any[]) {
      const error = await rejectionOf(queue.enqueue(Ping, {}, { principal: odd }));
      expect(error.message).to.match(/^The principal cannot be stored in a job. Give it an id as text/);
    }
  });

  it('needs @Named', async () => {
    const Unnamed = operation('Unnamed');
    const error = await rejectionOf(rig([Unnamed], { decorators: [] }).queue.enqueue(Unnamed));
    expect(error).to.be.instanceOf(ConfigurationError);
    expect(error.message).to.equal(
      "Unnamed cannot be queued, as a rename would strand its jobs. Give it @Named('a.name').",
    );
  });

  it('passes delay and priority on', async () => {
    const { seen, Handler } = recorder(Double);
    const { queue, work } = rig([Handler]);
    const late = await queue.enqueue(Double, { n: 0 }, { delay: 3_600_000 });
    const jobs = [];
    for (const n of [3, 1, 2]) jobs.push(await queue.enqueue(Double, { n }, { priority: n }));
    work();
    await Promise.all(jobs.map((job) => job.result()));
    expect(seen.map(({ n }) => n)).to.eql([1, 2, 3]);
    expect(await queue.bullmq.getJobState(late.id)).to.equal('delayed');
  });

  it('refuses wrong options, an aborted signal and a job over the size limit', async () => {
    const { queue, stored } = rig([Saver], { defaultJobOptions: { sizeLimit: 300 } });
    const refusal = (options) => rejectionOf(queue.enqueue(Save, { name: 'a' }, { principal, ...options }));
    const wrong = { delay: -1, priority: 2 ** 21, attempts: 0, backoff: { type: 'fixed', jitter: 2 }, jobId: 'a' };
    const { problems } = await refusal({ ...wrong, locale: 1, signal: null });
    expect(problems).to.have.length(7).and.include('enqueue has delay: -1. Give milliseconds from 0.');
    expect((await refusal({ idempotencyKey: '' })).message).to.equal(
      'The idempotency key must be text, and not empty.',
    );
    expect(await refusal({ signal: AbortSignal.abort('stop') })).to.equal('stop');
    expect((await refusal({ correlationId: 'c'.repeat(200) })).message).to.equal(
      "The job is larger than the queue's limit of 300 bytes.",
    );
    expect(await stored()).to.equal(0);
    await queue.enqueue(Save, { name: 'a' }, { principal });
  });

  it('stores a list in order, each job under a key of its own', async () => {
    const { queue, work, dataOf, stored } = rig([Doubler]);
    const inputs = Array.from({ length: 501 }, (_, n) => ({ n }));
    const jobs = await queue.enqueueAll(Double, inputs, { principal, idempotencyKey: 'import' });
    expect(await stored()).to.equal(501);
    expect(await dataOf(jobs[500])).to.deep.include({ input: { n: 500 }, idempotencyKey: 'import:500' });
    work({ concurrency: 20 });
    expect(await Promise.all(jobs.map((job) => job.result()))).to.eql(inputs.map(({ n }) => 2 * n));
    expect(await queue.enqueueAll(Double, [], { principal })).to.eql([]);
  });

  it('stores none of a list if one input is refused', async () => {
    const { queue, stored } = rig([Doubler]);
    const refusal = (...args: [any, any, any?]) => rejectionOf(queue.enqueueAll(...args));
    expect((await refusal(Double, [{ n: 1 }, { n: 'x' }], { principal })).issues[0].path).to.eql([1, 'n']);
    expect((await refusal(Double, [{ n: 1 }])).code).to.equal('unauthenticated');
    expect((await refusal(Double, { n: 1 })).message).to.equal('The inputs must be an array.');
    expect((await refusal('unknown', [])).code).to.equal('unknown_operation');
    expect(await stored()).to.equal(0);
  });

  it('lets a running enqueue end when it is closed, and refuses later calls', async () => {
    const { queue, name } = rig([Doubler]);
    const enqueued = queue.enqueue(Double, { n: 1 }, { principal });
    await queue.close();
    for (const late of [queue.enqueue(Double, { n: 1 }), (await enqueued).result()]) {
      expect((await rejectionOf(late)).message).to.equal(`The queue ${name} is closed. Close it after its last use.`);
    }
  });
});

describe('the options of a queue and a worker', () => {
  it('are refused with every problem, before anything connects', () => {
    for (const create of [createQueue, createWorker] as any[]) {
      expect(problemsOf(() => create({}, { name: 'a:b', connection: 'redis://', timeoutMs: 0 }))).to.eql([
        `${create.name} has timeoutMs: 0. Give milliseconds from 1.`,
        `${create.name} takes a bus first. Give it what createBus returns.`,
        `${create.name} needs a name without a colon, as in { name: 'catalog' }.`,
        `${create.name} needs a connection: { url }, { host, port } or an ioredis client.`,
      ]);
      expect(problemsOf(() => create(undefined, undefined))).to.have.length(3);
      expect(problemsOf(() => create(busOf([]), { name: '', connection: { url: undefined } }))).to.have.length(2);
    }
    const unconnected: any = { name: 'a', defaultJobOptions: { attempts: 0 }, loadPrincipal: true };
    expect(problemsOf(() => createQueue(busOf([]), unconnected))[1]).to.match(/^defaultJobOptions has attempts: 0/);
    expect(problemsOf(() => createWorker(busOf([]), unconnected))[1]).to.match(/has loadPrincipal: true/);
  });
});
