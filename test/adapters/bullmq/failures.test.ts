import { expect } from 'chai';
import { Authorize, BrokenRuleError, ConflictError, Named, NotFoundError, PipelineError } from 'cqs-pipeline';
import { Retry, Skip, TimeoutError, TransientError, UnexpectedError, authorization, retry } from 'cqs-pipeline';
import { operation, rejectionOf, warningsOf } from '../../support/buses';
import { describeWithRedis } from '../../support/servers';
import { until } from '../../support/servers/until';
import { open, rigOn } from './rig';

/** A message whose handler throws until it is told to stop, and the attempts that it saw. */
function failing(error, marks: any[] = [], name = 'failing') {
  const state = { attempts: [] as number[], isMended: false };
  const handle = (_, { attempt }) => {
    state.attempts.push(attempt);
    if (!state.isMended) throw error;
    return 'done';
  };
  return Object.assign(open(name, handle, marks), { state });
}

describeWithRedis('a job that fails', (server) => {
  const rig = rigOn(server);

  async function run(Message, { others = [], call = {}, worker = {}, ...options }: any = {}) {
    const parts = rig([Message, ...others], options);
    parts.work(worker);
    const job = await parts.queue.enqueue(Message, {}, call);
    return { ...parts, job, error: await rejectionOf(job.result()), attempts: Message.state?.attempts };
  }

  /** The wait that BullMQ was given after the first attempt. */
  async function firstWait(Message, options = {}, call = {}) {
    const { queue, work } = rig([Message], options);
    work();
    const { id } = await queue.enqueue(Message, {}, call);
    await until(async () => (await queue.bullmq.getJobState(id)) === 'delayed');
    return (await queue.bullmq.getJob(id))!;
  }

  it("gets the job's attempts after a TransientError, not multiplied by retry()", async () => {
    for (const options of [{}, { decorators: [authorization()] }]) {
      const { error, attempts } = await run(failing(new TransientError('Busy.')), options);
      expect([error.constructor, error.message, attempts]).to.eql([TransientError, 'Busy.', [1, 2, 3, 4]]);
    }
  });

  it('does not multiply them by those of a nested command either', async () => {
    const Inner = failing(new TransientError());
    await run(
      open('outer', (_, { send }) => send(Inner)),
      { others: [Inner] },
    );
    expect(Inner.state.attempts).to.have.length(4);
  });

  it('is not repeated once a nested command has taken effect', async () => {
    let effects = 0;
    const Inner = open('inner', () => void effects++);
    const Outer = open('outer', (_, { send }) => send(Inner).then(() => Promise.reject(new TransientError())));
    expect((await run(Outer, { others: [Inner] })).error).to.be.instanceOf(TransientError);
    expect(effects).to.equal(1);
  });

  it('follows @Retry, @Skip, retryOn and the options of the enqueue', async () => {
    const [transient, foreign] = [new TransientError(), new Error('reset')];
    const retryOn = (error) => error === foreign;
    for (const [count, Message, options] of [
      [2, failing(transient, [Retry({ attempts: 2, delayMs: 0 })])],
      [3, failing(transient, [Retry({ attempts: 2 })]), { call: { attempts: 3, backoff: 0 } }],
      [1, failing(transient), { call: { attempts: 1 } }],
      [1, failing(transient, [Retry({ attempts: 1 })]), { call: { attempts: 3 } }],
      [1, failing(transient, [Skip('retry')])],
      [1, failing(transient, [Skip()])],
      [4, failing(transient, [Skip('validation')])],
      [4, failing(foreign, [Retry({ retryOn })])],
      [4, failing(foreign), { decorators: [authorization(), retry({ retryOn })] }],
    ] as any[]) {
      expect((await run(Message, options)).attempts).to.have.length(count);
    }
  });

  it('is repeated for a decorator of the app that defers its retry', async () => {
    const onceMore = {
      name: 'onceMore',
      stage: 'resilience',
      wrap: (next) => async (message, context) => {
        try {
          return await next(message, context);
        } catch (error) {
          if (context.deferRetry(error)) throw error;
          return next(message, context);
        }
      },
    };
    const { attempts } = await run(failing(new Error('busy')), { decorators: [authorization(), onceMore] });
    expect(attempts).to.eql([1, 2, 3, 4]);
  });

  it('waits for the backoff, within maxDelayMs, and at least for retryAfterMs', async () => {
    const hour = 3_600_000;
    const call = { backoff: hour };
    const asking = (retryAfterMs) => new TransientError('', { retryAfterMs });
    expect((await firstWait(failing(asking(5)), {}, call)).delay).to.equal(hour);
    expect((await firstWait(failing(asking(2 * hour)), {}, call)).delay).to.equal(2 * hour);
    expect((await firstWait(failing(asking(NaN), [Retry({ maxDelayMs: 60_000 })]), {}, call)).delay).to.equal(60_000);
    expect((await firstWait(failing(asking(0), [Retry({ delayMs: hour })]))).delay).to.be.within(hour / 2, hour);
  });

  it('gets 8 attempts by default, with waits that double from a second', async () => {
    const defaults = { defaultJobOptions: undefined };
    const busy = () => failing(new TransientError());
    expect((await run(busy(), { ...defaults, call: { backoff: 0 } })).attempts).to.have.length(8);

    const { queue, work } = rig([busy()], defaults);
    const waits: number[] = [];
    work().bullmq.on('failed', (job) => waits.push(job!.delay));
    await queue.enqueue('failing');
    await until(() => waits.length >= 2);
    expect(waits[0]).to.be.within(500, 1000);
    expect(waits[1]).to.be.within(1000, 2000);
  });

  it("follows the app's own backoff strategy, and fails with its error if there is none", async () => {
    const call = { backoff: { type: 'own' } };
    const worker = { settings: { backoffStrategy: (made) => (made < 2 ? 1 : -1) } };
    expect((await run(failing(new TransientError()), { call, worker })).attempts).to.eql([1, 2]);
    const { error, errors, attempts } = await run(failing(new TransientError()), { call });
    expect([error.code, attempts]).to.eql(['transient', [1]]);
    expect(errors[0].message).to.include('Unknown backoff strategy own');
  });

  it('fails at once with the class of a refusal or a timeout', async () => {
    const broken = new BrokenRuleError([{ path: ['a'], rule: 'exists', message: 'a is gone' }]);
    for (const thrown of [broken, new NotFoundError('No order.'), new TimeoutError()]) {
      const { error, attempts } = await run(failing(thrown));
      expect([error.constructor, error.toJSON(), attempts]).to.eql([thrown.constructor, thrown.toJSON(), [1]]);
    }
    const odd = new BrokenRuleError([{ path: [], rule: 'odd', message: 'odd', context: 1n }]);
    expect((await run(failing(odd))).error).to.be.instanceOf(BrokenRuleError);
  });

  it("keeps the code and status of an error of the app's own", async () => {
    class PaymentError extends PipelineError {
      readonly code = 'payment';
      readonly status = 402;
    }
    const { error } = await run(failing(new PaymentError('Pay first.')));
    expect(error).to.be.instanceOf(PipelineError).and.include({ code: 'payment', status: 402 });
    expect(error.toJSON()).to.eql({ code: 'payment', message: 'Pay first.' });
  });

  it("shows a fault's details to operators, and to callers only the correlation id", async () => {
    const fault = Object.assign(new Error('disk full', { cause: { row: 'private' } }), { query: 'private' });
    for (const options of [{}, { decorators: [authorization()] }]) {
      const { error, queue, job, attempts } = await run(failing(fault), options);
      expect([error.constructor, error.correlationId, attempts]).to.eql([UnexpectedError, job.id, [1]]);
      expect(JSON.stringify([error, error.stack])).not.to.include('disk full');
      expect((await queue.failed())[0].details)
        .to.include('Error: disk full\n    at ')
        .and.not.include('private');
    }
    expect((await run(failing(undefined), { decorators: [authorization()] })).error.code).to.equal('unexpected');
  });

  it('is listed, newest first, and replayed with fresh attempts', async () => {
    const Failing = failing(new TransientError());
    const { queue, job: first } = await run(Failing);
    const second = await queue.enqueue(Failing);
    await rejectionOf(second.result());
    const [listed] = await queue.failed({ offset: 1, limit: 1 });
    expect(listed).to.include({ id: first.id, name: 'failing', attempts: 4 });
    expect(listed.failedAt.getTime()).to.be.closeTo(Date.now(), 60_000);
    expect((await rejectionOf(queue.failed({ limit: 0 }))).message).to.match(/^failed has limit: 0/);

    Failing.state.attempts.length = 0;
    await rejectionOf((await queue.replay(first.id)).result());
    expect(Failing.state.attempts).to.eql([1, 2, 3, 4]);
    Failing.state.isMended = true;
    await queue.replay(first.id);
    expect(await first.result()).to.equal('done');
    expect((await queue.failed()).map(({ id }) => id)).to.eql([second.id]);
    expect(await rejectionOf(queue.replay(first.id))).to.be.instanceOf(ConflictError);
    expect(await rejectionOf(queue.replay('none'))).to.be.instanceOf(NotFoundError);
  });

  describe('because of its principal', () => {
    const Whoami = operation('Whoami', (_, { principal }) => principal, { marks: [Authorize('read')] });
    Named('whoami')(Whoami);
    const call = { principal: { id: 'u', permissions: ['read'] } };
    const reloading = (loadPrincipal, more = {}) => run(Whoami, { call, worker: { loadPrincipal, ...more } });

    it('runs as what loadPrincipal gives, which is asked again after a TransientError', async () => {
      const { queue, work } = rig([Whoami]);
      let asked = 0;
      work({
        async loadPrincipal(stored) {
          if (++asked === 1) throw new TransientError();
          return { ...stored, team: 'a' };
        },
      });
      expect(await (await queue.enqueue(Whoami, {}, call)).result()).to.eql({ ...call.principal, team: 'a' });
    });

    it('is refused if the rights or the principal are gone', async () => {
      expect((await reloading(({ id }) => ({ id }))).error.code).to.equal('forbidden');
      expect((await reloading(() => undefined)).error.code).to.equal('unauthenticated');
      const { error, errors } = await reloading(() => Promise.reject(new NotFoundError()));
      expect([error.code, errors]).to.eql(['not_found', []]);
    });

    it('reports a fault of the hook to onError, or else as a warning', async () => {
      const fault = new Error('no directory');
      const broken = () => Promise.reject(fault);
      const { error, errors } = await reloading(broken);
      expect([error.code, errors]).to.eql(['unexpected', [fault]]);
      const warnings = await warningsOf(async () => {
        const { queue } = await reloading(broken, { onError: undefined });
        await rejectionOf((await queue.enqueue(Whoami, {}, call)).result());
        await reloading(broken, { onError: broken });
      });
      expect(warnings.map(({ message }) => message.replace(/test-\S+/, 'q'))).to.eql([
        'The queue q had a failure that no caller hears of.',
        'The "onError" of the queue q failed.',
      ]);
    });
  });
});
