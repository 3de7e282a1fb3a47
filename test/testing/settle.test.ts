import { expect } from 'chai';
import { IsInt } from 'class-validator';
import {
  AllowAnonymous,
  Authorize,
  Command,
  ConflictError,
  Cron,
  DomainEvent,
  Durable,
  Handles,
  Jobs,
  Named,
} from 'cqs-pipeline';
import { TransientError, transaction, type Context } from 'cqs-pipeline';
import { createHarness } from 'cqs-pipeline/testing';
import { injectable } from 'tsyringe';
import { handlerOf, operation, rejectionOf } from '../support/buses';

const HOUR = 3_600_000;

@Named('placed')
class Placed extends DomainEvent {
  constructor(readonly n: number) {
    super();
  }
}

@Named('remind')
class Remind extends Command {
  @IsInt() n!: number;
}

describe('durable work in a harness', () => {
  let log: string[];
  beforeEach(() => (log = []));
  const Reminder = handlerOf(Remind, ({ n }) => void log.push(`remind ${n}`), [AllowAnonymous()]);
  const open = (name, handle) => operation(name, handle, { marks: [AllowAnonymous()] });

  function withJobs(
    Message,
    handle: (jobs: Jobs, message, context: Context) => unknown,
    mark: any = AllowAnonymous(),
  ): any {
    @injectable()
    class Handler {
      constructor(private readonly jobs: Jobs) {}
      handle = (message, context) => handle(this.jobs, message, context);
    }
    return Reflect.decorate([Handles(Message), mark], Handler);
  }

  it('waits for settle, which also runs what it causes in turn', async () => {
    const Place = open('Place', (_, context) => context.publish(new Placed(1)));
    const Mail = withJobs(
      Placed,
      (jobs, { n }, { principal }) => (log.push(`mail ${principal!.id}`), jobs.enqueue(Remind, { n })),
      Durable('mail'),
    );
    const app = createHarness({ handlers: [Place.Handler, Mail, Reminder], principal: { id: 'u' } });
    await app.send(Place);
    expect([log, app.events]).to.eql([[], [new Placed(1)]]);
    await app.settle();
    await app.settle();
    expect([log, app.sent, app.errors]).to.eql([['mail u', 'remind 1'], [], []]);
  });

  it('makes deferred commands due by the clock, in their order, unless they were cancelled', async () => {
    const app = createHarness({ handlers: [Reminder] });
    const jobs = Jobs.of(app);
    await jobs.enqueue(Remind, { n: 2 }, { at: new Date(app.clock.now() + 2 * HOUR) });
    await jobs.enqueue(Remind, { n: 1 }, { delayMs: HOUR });
    const { id } = await jobs.enqueue(Remind, { n: 3 }, { delayMs: HOUR });
    expect([await jobs.cancel(id), await jobs.cancel(id)]).to.eql([true, false]);
    app.clock.advance(HOUR - 1);
    await app.settle();
    expect(log).to.eql([]);
    app.clock.advance(2 * HOUR);
    await app.settle();
    expect(log).to.eql(['remind 1', 'remind 2']);
  });

  it('runs each tick that the clock has passed, as the caller of the schedule', async () => {
    @Named('purge')
    class Purge extends Command {}
    const principal = { id: 'janitor', permissions: ['purge'] };
    const Handler = handlerOf(Purge, (_, context) => void log.push(context.principal.id), [
      Authorize('purge'),
      Cron('0 3 * * *', { principal }),
    ]);
    const app = createHarness({ handlers: [Handler], principal: { id: 'tester' } });
    await app.settle();
    expect(log).to.eql([]);
    app.clock.advance(72 * HOUR);
    await app.settle();
    expect(log).to.eql(['janitor', 'janitor', 'janitor']);
  });

  it("lends the test's principal to no schedule, nor to what that sends, publishes or defers", async () => {
    const note =
      (what) =>
      (_, { principal }) =>
        void log.push(`${what} ${principal?.id}`);
    @Named('open')
    class Open extends Command {}
    @Named('guarded')
    class Guarded extends Command {}
    const Inner = open('Inner', note('inner'));
    async function tick(jobs: Jobs, _, context: Context) {
      await context.send(Inner);
      await context.publish(new Placed(1));
      await jobs.enqueue(Remind, { n: 1 });
    }
    const handlers = [
      Reflect.decorate([Cron('0 3 * * *')], withJobs(Open, tick)) as any,
      handlerOf(Guarded, note('guarded'), [Authorize(), Cron('0 3 * * *')]),
      handlerOf(Placed, note('listener')),
      handlerOf(Placed, note('durable'), [Durable('mail')]),
      handlerOf(Remind, note('deferred'), [AllowAnonymous()]),
      Inner.Handler,
    ];
    const app = createHarness({ handlers, principal: { id: 'tester' } });
    app.clock.advance(24 * HOUR);
    await app.settle();
    expect(log).to.have.members(['inner', 'listener', 'durable', 'deferred'].map((what) => `${what} undefined`));
    expect(app.errors.map(({ code }) => code)).to.eql(['unauthenticated']);
  });

  it("stores the test's principal with its own jobs, with no more fields than a database keeps", async () => {
    const seen: unknown[] = [];
    const note = (_, { principal }) => void seen.push(principal);
    const handlers = [handlerOf(Placed, note, [Durable('mail')]), handlerOf(Remind, note, [Authorize()])];
    const app = createHarness({ handlers, principal: { id: 'tester', mail: 'a@example.com' } as any });
    await app.publish(new Placed(1));
    await Jobs.of(app).enqueue(Remind, { n: 1 });
    await app.settle();
    expect(seen).to.eql([{ id: 'tester' }, { id: 'tester' }]);
  });

  for (const [title, decorators] of [
    ['with no transaction()', []],
    ["with the test's own transaction()", [transaction({ run: (work) => work(undefined) })]],
  ] as const) {
    it(`takes back what a failed attempt enqueued, cancelled or published, ${title}`, async () => {
      class Place extends Command {}
      class Inner extends Command {}
      const handlers = [
        withJobs(Place, async (jobs, _, context) => {
          await jobs.enqueue(Remind, { n: context.attempt });
          await context.publish(new Placed(context.attempt));
          if (context.attempt === 1) throw new TransientError();
          await context.trySend(Inner);
        }),
        withJobs(Inner, async (jobs) => {
          await jobs.cancel((await jobs.enqueue(Remind, { n: 8 })).id);
          await jobs.enqueue(Remind, { n: 9 });
          log.push(`cancelled: ${await jobs.cancel(id)}`);
          throw new ConflictError('No.');
        }),
        handlerOf(Placed, ({ n }) => log.push(`mail ${n}`), [Durable('mail')]),
        Reminder,
      ];
      const app = createHarness({ handlers, decorators });
      const { id } = await Jobs.of(app).enqueue(Remind, { n: 0 });
      await app.send(Place);
      await app.settle();
      expect(log).to.eql(['cancelled: true', 'remind 0', 'remind 2', 'mail 2']);
    });
  }

  it("repeats a job by the queue's policy, also after it has sent a command, and notes its failures", async () => {
    const Mail = handlerOf(
      Placed,
      (_, context) => context.send(Remind, { n: context.attempt }).then(() => Promise.reject(new TransientError())),
      [Durable('mail')],
    );
    const app = createHarness({ handlers: [Mail, Reminder] });
    app.failNext(Remind, new TransientError());
    await app.publish(new Placed(1));
    await app.settle();
    expect(log).to.eql([2, 3, 4, 5, 6, 7, 8].map((n) => `remind ${n}`));
    expect(app.clock.waits).to.eql([1, 2, 4, 8, 16, 32, 64].map((seconds) => 1000 * seconds));
    expect(app.errors).to.have.length(8);
  });

  it('lets a test fake Jobs', async () => {
    const Handler = withJobs(Remind, (jobs) => jobs.cancel('id'));
    const app = createHarness({ handlers: [Handler], provide: [[Jobs, { cancel: (id) => log.push(id) }]] });
    await app.send(Remind, { n: 1 });
    expect(log).to.eql(['id']);
  });

  it('ends work that causes itself for ever', async () => {
    const app = createHarness({ handlers: [withJobs(Remind, (jobs, { n }) => jobs.enqueue(Remind, { n }))] });
    await Jobs.of(app).enqueue(Remind, { n: 1 });
    expect((await rejectionOf(app.settle())).message).to.include('Give the work an end');
  });

  it('cannot settle the jobs of another durable()', async () => {
    const app = createHarness({ decorators: [{ name: 'durable', wrap: (next) => next }] });
    expect((await rejectionOf(app.settle())).message).to.include('Leave that out of the harness');
  });
});
