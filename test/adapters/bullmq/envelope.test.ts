import { UnrecoverableError, Worker } from 'bullmq';
import { expect } from 'chai';
import { Transform, Type } from 'class-transformer';
import { Allow, IsDate, IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';
import { AllowAnonymous, Authorize, Command, ConflictError, Named, UnexpectedError } from 'cqs-pipeline';
import { busOf, handlerOf, rejectionOf } from '../../support/buses';
import { readProjectFile } from '../../support/project';
import { describeWithRedis } from '../../support/servers';
import { open, recorder, rigOn, usual } from './rig';

const fixture = JSON.parse(readProjectFile('test/adapters/bullmq/fixtures/version-1.json'));
const upperCase = Transform(({ value }) => value.toUpperCase());

class Line {
  @upperCase @IsString() note!: string;
}

@Named('order.place')
class Place extends Command<unknown> {
  @upperCase @IsString() note!: string;
  @IsOptional() @IsInt() count?: number;
  @IsOptional() @ValidateNested() @Type(() => Line) line?: Line;
  @Allow() extra?: unknown;
}

const at = new Date('2026-01-02T03:04:05.006Z');
const bytes = [Buffer.from('hi'), new Uint8Array([0, 255])];
const extra = [at, 9007199254740993n, NaN, undefined, new Set([1]), new Map([['a', -0]]), ...bytes, { $: 'Date' }];
const line = Object.assign(new Line(), { note: 'built' });

describeWithRedis('the envelope', (server) => {
  const rig = rigOn(server);
  const add = async (queue, data) => queue.job((await queue.bullmq.add('order.place', data)).id);

  it('of version 1 is read, and fields that it does not have are ignored', async () => {
    const calls: any[] = [];
    const handle = (message, { principal, correlationId, idempotencyKey, locale }) =>
      void calls.push([{ ...message }, principal, correlationId, idempotencyKey, locale]);
    const { queue, work } = rig([handlerOf(Place, handle, [AllowAnonymous()])]);
    work();
    const extended = { ...fixture.smallest, later: 1, principal: { id: 'u', isAdmin: true } };
    for (const data of [fixture.smallest, fixture.fullest, extended]) await (await add(queue, data)).result();
    expect(calls).to.eql([
      [{ note: 'BARE' }, undefined, 'c-1', 'k-1', undefined],
      [{ note: 'RAW', count: 3, line, extra }, fixture.fullest.principal, 'c-2', 'k-2', 'de-CH'],
      [{ note: 'BARE' }, { id: 'u' }, 'c-1', 'k-1', undefined],
    ]);
  });

  it('of the manual is read', async () => {
    @Named('users.invite')
    class Invite extends Command {
      @IsString() email!: string;
      @IsDate() until!: Date;
    }
    const { queue, work } = rig([handlerOf(Invite, ({ until }) => until, [Authorize('users:invite')])]);
    work();
    const [, text] = /```json\n(.*?)```/s.exec(readProjectFile('docs/reference/queues.md'))!;
    expect(await (await add(queue, JSON.parse(text))).result()).to.eql(new Date('2030-01-01'));
  });

  it('is written as version 1', async () => {
    const { queue, dataOf } = rig([recorder(Place).Handler]);
    const { version, name, input, instances, traceparent, tracestate, ...call } = fixture.fullest;
    const job = await queue.enqueue(name, { note: 'raw', count: '3', line, extra }, call);
    expect(await dataOf(job)).to.eql({ version, name, input, instances, ...call });
  });

  it('has outcomes of version 1, and those of another format are an error', async () => {
    const { queue, name } = rig([]);
    const endings = [
      () => fixture.returnValue,
      () => Promise.reject(new UnrecoverableError(JSON.stringify(fixture.failedReason))),
      () => ({ version: 2, value: 1 }),
      () => undefined,
      () => ({ version: 1, value: { $: 'Later' } }),
      () => Promise.reject(new UnrecoverableError('job stalled more than allowable limit')),
    ];
    const worker = new Worker(name, async ({ data }) => endings[data.index](), { connection: server.connection });
    try {
      const jobs = await Promise.all(endings.map((_, index) => add(queue, { index })));
      expect(await jobs[0].result()).to.eql({ at });
      const errors = await Promise.all(jobs.slice(1).map((job) => rejectionOf(job.result())));
      expect(errors.map((error) => [error.constructor, error.message])).to.eql([
        [ConflictError, 'The order exists.'],
        [UnexpectedError, 'The job ended in a format that this release cannot read.'],
        [UnexpectedError, 'The job ended in a format that this release cannot read.'],
        [UnexpectedError, 'The job ended in a format that this release cannot read.'],
        [UnexpectedError, 'BullMQ failed the job: job stalled more than allowable limit'],
      ]);
    } finally {
      await worker.close();
    }
  });

  it('is not trusted: the worker authorizes and validates again', async () => {
    const { queue, work } = rig([handlerOf(Place, () => expect.fail(), [Authorize('orders:place')])]);
    work();
    const { smallest, fullest } = fixture;
    const codes = [];
    for (const data of [
      smallest,
      { ...smallest, principal: { id: 'u' } },
      { ...smallest, principal: fullest.principal, input: { note: 'a', count: 'x' } },
      { ...smallest, principal: fullest.principal, input: { note: 1 }, instances: [{ at: [], class: [] }] },
    ]) {
      codes.push((await rejectionOf((await add(queue, data)).result())).code);
    }
    expect(codes).to.eql(['unauthenticated', 'forbidden', 'invalid_input', 'invalid_input']);
  });

  it('fails its job at once, with the reason, if it cannot be read', async () => {
    const { seen, Handler } = recorder(Place);
    const { queue, work, errors } = rig([Handler]);
    work();
    const withInput = (input, ...instances) => ({ ...fixture.smallest, input, instances });
    const cases: [unknown, string][] = [
      [null, '"version" must be a number'],
      [{ note: 'a' }, '"version" must be a number'],
      [{ version: 2 }, 'has version 2, and this worker reads version 1. Upgrade'],
      [{ ...fixture.smallest, idempotencyKey: undefined }, '"idempotencyKey" must be text'],
      [{ ...fixture.smallest, principal: { id: 'u', permissions: 'all' } }, '"principal" must be an id as text'],
      [{ ...fixture.smallest, principal: null }, '"principal" must be an id as text'],
      [withInput({}, ['line']), '"instances" must be an array of { at, class }'],
      [withInput({}, { at: ['__proto__'], class: [] }), 'it has no object where "instances" names one'],
      [withInput({ note: 'a' }, { at: ['note', 'length'], class: [] }), 'it has no object where'],
      [withInput({}, { at: [], class: ['gone', 'line'] }), 'the message has no class where "instances" names one'],
      [withInput({ extra: { $: 'Function', v: '' } }), 'the unknown tag "Function"'],
      [withInput({ extra: { $: 'Instance', v: ['constructor', {}] } }), 'the tag Instance is for values that stay'],
      [withInput({ extra: [{ $: 'Class', v: 1 }] }), 'the tag Class is for values that stay'],
      [withInput({ extra: { $: 'BigInt', v: 'x' } }), '"input" cannot be read'],
    ];
    for (const [data, reason] of cases) {
      const job = await add(queue, data);
      expect((await rejectionOf(job.result())).message).to.include(reason);
      const failed = (await queue.failed()).find(({ id }) => id === job.id)!;
      expect([failed.attempts, failed.data]).to.eql([1, JSON.parse(JSON.stringify(data))]);
      expect(failed.error.message).to.include(reason);
    }
    expect([seen.length, errors.length]).to.eql([0, cases.length]);
  });

  it('with a name that a worker does not know is kept, and runs when it is replayed to one that does', async () => {
    const Newer = open('newer', () => 'done');
    const { queue, work } = rig([Newer]);
    const old = work({ bus: busOf([], usual()) });
    const job = await queue.enqueue(Newer);
    expect((await rejectionOf(job.result())).toJSON()).to.eql({
      code: 'unknown_operation',
      message: 'This worker has no command or query named "newer". Give its bus the handler, and replay the job.',
    });
    await old.close();
    work();
    expect(await (await queue.replay(job.id)).result()).to.equal('done');
  });
});
