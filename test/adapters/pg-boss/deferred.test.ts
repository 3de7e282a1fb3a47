import { expect } from 'chai';
import { Type } from 'class-transformer';
import { IsDate, IsInt, IsOptional } from 'class-validator';
import {
  AllowAnonymous,
  Authorize,
  Command,
  ConflictError,
  Handles,
  Idempotent,
  Jobs,
  Named,
  Query,
} from 'cqs-pipeline';
import { Skip, TransientError, idempotency, type Context } from 'cqs-pipeline';
import { Database } from 'cqs-pipeline/postgres';
import { injectable } from 'tsyringe';
import { gate, handlerOf, operation, rejectionOf } from '../../support/buses';
import { until } from '../../support/servers/until';
import { command, describeWithRig, write } from './rig';

@Named('remind')
class Remind extends Command {
  @IsInt() n!: number;
  @IsOptional() @IsDate() @Type(() => Date) on?: Date;
}

const reminding = (marks: any[] = [AllowAnonymous()]) =>
  handlerOf(Remind, ({ n }, context) => write(context, `remind ${n}`), marks);

/** A command whose handler has `Jobs` injected. */
function withJobs(handle: (jobs: any, context: Context) => unknown, marks: any[] = [], base: any = Command) {
  class Order extends base {}
  @injectable()
  class Handler {
    constructor(private readonly jobs: Jobs) {}
    handle = (_, context) => handle(this.jobs, context);
  }
  Reflect.decorate([Handles(Order as any), AllowAnonymous(), ...marks], Handler);
  return Object.assign(Order, { Handler }) as any;
}

describeWithRig('deferred commands', (rig) => {
  const principal = { id: 'u', permissions: ['remind'] };

  it("exist only if the handler's transaction commits", async () => {
    const Order = withJobs(async (jobs, { attempt }) => {
      await jobs.enqueue(Remind, { n: attempt });
      if (attempt === 1) throw new TransientError();
    });
    const app = await rig([Order, reminding()]);
    await app.bus.send(Order);
    await app.work();
    await app.drained();
    expect(await app.effects()).to.eql(['remind 2']);
  });

  it('keep a handler without a transaction from being repeated', async () => {
    const Order = withJobs(
      (jobs) => jobs.enqueue(Remind, { n: 1 }).then(() => Promise.reject(new TransientError())),
      [Skip('transaction')],
    );
    const app = await rig([Order, reminding()]);
    await rejectionOf(app.bus.send(Order));
    expect(await app.states()).to.eql(['created']);
  });

  it("run with the handler's caller, correlation id and locale, and under the job's id as their key", async () => {
    const seen = gate();
    const Order = withJobs((jobs) => jobs.enqueue(Object.assign(new Remind(), { n: 1 })));
    const app = await rig([Order, handlerOf(Remind, (_, context) => seen.open(context), [Authorize('remind')])]);
    await app.work();
    const { id }: any = await app.bus.send(
      Order,
      {},
      { principal, correlationId: 'c', locale: 'de', idempotencyKey: 'k' },
    );
    expect(await seen.opened).to.deep.include({ principal, correlationId: 'c', locale: 'de', idempotencyKey: id });
  });

  it('are judged by a policy that sees what the handler has written', async () => {
    @injectable()
    class OrderExists {
      constructor(private readonly db: Database) {}
      allows = async () => (await this.db.query(`SELECT FROM effects WHERE text = 'order'`)).rowCount > 0;
    }
    const Order = withJobs((jobs, context) => write(context, 'order').then(() => jobs.enqueue(Remind, { n: 1 })));
    const app = await rig([Order, reminding([Authorize(OrderExists)])]);
    expect((await rejectionOf(app.jobs.enqueue(Remind, { n: 0 }, { principal }))).code).to.equal('forbidden');
    await app.bus.send(Order, {}, { principal });
    expect(await app.effects()).to.eql(['order']);
    expect(await app.states()).to.eql(['created']);
  });

  it('are refused before anything is stored', async () => {
    const Unnamed = operation('Unnamed', undefined, { marks: [AllowAnonymous()] });
    const Find = operation('Find', undefined, { base: Query, marks: [AllowAnonymous()] });
    Named('find')(Find);
    const InQuery = withJobs((jobs) => jobs.enqueue(Remind, { n: 1 }, { principal }), [], Query);
    const { jobs, bus, stored }: any = await rig([reminding([Authorize('remind')]), Unnamed, Find, InQuery]);
    const valid = (options) => jobs.enqueue(Remind, { n: 1 }, { principal, ...options });
    for (const [attempt, text] of [
      [() => jobs.enqueue(Remind, { n: 'one' }, { principal }), /^InvalidInputError.*n must be an integer/],
      [() => jobs.enqueue(Remind, { n: 1 }), /^UnauthenticatedError/],
      [() => valid({ principal: { id: 'other' } }), /^ForbiddenError/],
      [() => jobs.enqueue(Unnamed), /Unnamed cannot be queued.*@Named/],
      [() => jobs.enqueue(Find), /find is a query/],
      [() => jobs.enqueue('missing'), /^UnknownOperationError/],
      [() => bus.send(InQuery), /cannot send the command remind/],
      [() => valid({ delay: 5 }), /"delay"/],
      [() => valid({ delayMs: -1 }), /delayMs.*milliseconds from 0/],
      [() => valid({ delayMs: Infinity }), /delayMs.*milliseconds from 0/],
      [() => valid({ at: new Date(NaN) }), /a valid Date/],
      [() => valid({ at: new Date(), delayMs: 1 }), /both delayMs and at/],
      [() => valid({ signal: AbortSignal.abort() }), /^AbortError/],
    ] as const) {
      expect(String(await rejectionOf(attempt()))).to.match(text);
    }
    expect(await stored()).to.eql([]);
  });

  it('are checked again in the worker, with the rights that loadPrincipal gives', async () => {
    const app = await rig([reminding([Authorize('remind')])]);
    await app.jobs.enqueue(Remind, { n: 1 }, { principal });
    await app.work({ loadPrincipal: ({ id }) => ({ id }) });
    await app.drained();
    expect((await app.store.failed()).map(({ error }) => error.code)).to.eql(['forbidden']);
  });

  it('hold their input as it was at the call', async () => {
    const app = await rig([reminding()]);
    const input = { n: 0 };
    await Promise.all([1, 2, 3].map((n) => app.jobs.enqueue(Remind, Object.assign(input, { n }))));
    await app.work();
    await app.drained();
    expect(await app.effects()).to.eql(['remind 1', 'remind 2', 'remind 3']);
  });

  it('wait for their delay or their time', async () => {
    const ranAt: number[] = [];
    const app = await rig([handlerOf(Remind, ({ n }) => void (ranAt[n] = Date.now()), [AllowAnonymous()])]);
    await app.work();
    const start = Date.now();
    await app.jobs.enqueue(Remind, { n: 3 }, { delayMs: 3_600_000 });
    await app.jobs.enqueue(Remind, { n: 2 }, { at: new Date(start + 700) });
    await app.jobs.enqueue(Remind, { n: 1 }, { delayMs: 600 });
    await app.jobs.enqueue(Remind, { n: 0 }, { at: new Date(0) });
    await until(() => ranAt[0] && ranAt[1] && ranAt[2]);
    expect(ranAt).to.have.length(3);
    expect(ranAt[1]).to.be.at.least(start + 600);
    expect(ranAt[2]).to.be.at.least(start + 700);
  });

  it('are cancelled by their id, once, and only if the transaction commits', async () => {
    const Undone = withJobs((jobs) => jobs.cancel(kept.id).then(() => Promise.reject(new ConflictError('No.'))));
    const app = await rig([Undone, reminding()]);
    const [kept, cancelled] = [await app.jobs.enqueue(Remind, { n: 1 }), await app.jobs.enqueue(Remind, { n: 2 })];
    await rejectionOf(app.bus.send(Undone));
    expect([await app.jobs.cancel(cancelled.id), await app.jobs.cancel(cancelled.id)]).to.eql([true, false]);
    await app.work();
    await app.drained();
    expect(await app.effects()).to.eql(['remind 1']);
    expect([await app.jobs.cancel(kept.id), await app.jobs.cancel("'; no id")]).to.eql([false, false]);
  });

  it('have one effect for one key, if they are @Idempotent', async () => {
    const Pay = command('pay', (_, context) => write(context, 'paid').then(() => 1), [Idempotent()]);
    const app = await rig([Pay], { decorators: [idempotency()] });
    for (let times = 0; times < 2; times++) await app.jobs.enqueue(Pay, {}, { principal, idempotencyKey: 'k' });
    await app.work();
    await app.drained();
    expect([await app.effects(), await app.states()]).to.eql([['paid'], ['completed', 'completed']]);
  });
});
