import { expect } from 'chai';
import { ConflictError, Retry, Skip, TransientError } from 'cqs-pipeline';
import { rejectionOf } from '../../support/buses';
import { until } from '../../support/servers/until';
import { Placed, command, listener, describeWithRig, write } from './rig';

describeWithRig('durable jobs that fail', (rig) => {
  const quickly = (options = {}) => Retry({ delayMs: 0, ...options });
  class Busy extends Error {}

  for (const [title, error, marks, attempts, code] of [
    ['a transient error', new TransientError(), [quickly()], 8, 'transient'],
    ['a transient error, under @Retry', new TransientError(), [quickly({ attempts: 7 })], 7, 'transient'],
    [
      'what retryOn accepts',
      new Busy(),
      [quickly({ attempts: 2, retryOn: (one) => one instanceof Busy })],
      2,
      'unexpected',
    ],
    ["a transient error, under @Skip('retry')", new TransientError(), [Skip('retry')], 1, 'transient'],
    ['a refusal', new ConflictError('Taken.'), [quickly()], 1, 'conflict'],
    ['any other fault', new Error('nul \0'), [quickly()], 1, 'unexpected'],
  ] as const) {
    it(`get ${attempts} attempts in all after ${title}, and leave no effect`, async () => {
      const seen: number[] = [];
      async function handle(_, context) {
        seen.push(context.attempt);
        await write(context, 'undone');
        throw error;
      }
      const app = await rig([listener('mail', handle, [...marks])]);
      await app.bus.publish(new Placed());
      await app.work();
      await app.drained();
      expect(seen).to.eql(Array.from({ length: attempts }, (_, at) => at + 1));
      const [failed] = await app.store.failed();
      expect(failed).to.include({ name: 'orders.placed', listener: 'mail', attempts });
      expect([failed.error.code, await app.effects(), app.errors]).to.eql([code, [], []]);
    });
  }

  for (const [title, error, cause] of [
    ['a fault', new Error('A bug.'), 'A bug.'],
    ['its last transient error', new TransientError('Busy.'), 'Busy.'],
  ] as const) {
    it(`tell the store of ${title}, once, if no onError has heard of it`, async () => {
      const app = await rig([listener('mail', () => Promise.reject(error), [quickly({ attempts: 3 })])]);
      await app.bus.publish(new Placed());
      const worker = await app.store.work(app.bus.without('exceptionHandling'));
      await app.drained().finally(() => worker.close());
      expect(app.errors.map(({ message }) => message)).to.eql([cause]);
    });
  }

  it('wait in the database for as long as the error asks', async () => {
    const Call = command('call', () => Promise.reject(new TransientError('Later.', { retryAfterMs: 3_600_000 })));
    const app = await rig([Call]);
    await app.jobs.enqueue(Call);
    await app.work();
    await until(async () => (await app.states())[0] === 'retry');
    expect((await app.stored())[0].start_after - Date.now()).to.be.within(3_500_000, 3_600_001);
  });

  it('are listed with a safe error and details, newest first, and replayed with fresh attempts', async () => {
    let isMended = false;
    const Call = command('call', (_, context) => {
      if (!isMended) throw new Error('password=1');
      return write(context, `attempt ${context.attempt} of ${context.idempotencyKey}`);
    });
    const app = await rig([Call]);
    const [first, second] = [await app.jobs.enqueue(Call), await app.jobs.enqueue(Call)];
    await app.work();
    await app.drained();
    const failed = await app.store.failed();
    expect(failed.map(({ id }) => id)).to.eql([second.id, first.id]);
    expect(JSON.stringify(failed[0].error)).not.to.include('password');
    expect(failed[0].details).to.include('password=1');
    expect(failed[0].data).to.include({ version: 1, name: 'call' });
    expect((await app.store.failed({ offset: 1, limit: 1 })).map(({ id }) => id)).to.eql([first.id]);

    isMended = true;
    await app.store.replay(first.id);
    await app.drained();
    expect(await app.effects()).to.eql([`attempt 1 of ${first.id}`]);
    const refusals = [first.id, first.id.replace(/^.{8}/, '00000000'), 'no id'].map((id) =>
      rejectionOf(app.store.replay(id)),
    );
    expect((await Promise.all(refusals)).map(({ code }) => code)).to.eql(['conflict', 'not_found', 'not_found']);
  });

  it('wait for a deploy if the worker does not know them, and hold up no other job', async () => {
    const [Old, New] = ['old', 'new'].map((name) =>
      command(name, (_, context) => write(context, `${name} ${context.attempt}`)),
    );
    const app = await rig([Old, New, listener('mail', (_, context) => write(context, 'mail'))]);
    for (const Message of [New, New, Old]) await app.jobs.enqueue(Message);
    await app.bus.publish(new Placed());
    const old = await app.work({ handlers: [Old] });
    await until(async () => app.errors.length === 2 && (await app.effects()).length === 1);
    await old.close();
    expect(app.errors.map(({ message }) => message)).to.eql([
      'This worker has no command named "new". Such jobs wait for a worker that has.',
      'This worker has no durable listener "mail" for the event "orders.placed". Such jobs wait for a worker that has.',
    ]);

    await app.work();
    await app.drained();
    expect(await app.effects()).to.eql(['mail', 'new 1', 'new 1', 'old 1']);
  });

  it('are kept, with the reason, if they cannot be read', async () => {
    const Call = command('call');
    const app = await rig([Call]);
    const envelope = JSON.stringify({ version: 1, name: 'gone', input: {}, correlationId: 'c', idempotencyKey: 'k' });
    for (const data of [
      { version: 2 },
      { version: 1, envelope: '{' },
      { version: 1, envelope: '{}' },
      null,
      { version: 1, envelope },
    ]) {
      const { id } = await app.jobs.enqueue(Call);
      await app.rows(`UPDATE ${app.table} SET data = $2::text::jsonb WHERE id = $1`, [id, JSON.stringify(data)]);
    }
    await app.work();
    await app.drained();
    expect(
      (await app.store.failed())
        .map(({ error }) => error.message)
        .reverse()
        .join('\n'),
    ).to.match(
      /has version 2.*Upgrade.*\n.*"envelope" must be JSON.*\n.*"version" must be a number.*\n.*"envelope" must.*\n.*no command named "gone"/,
    );
  });

  it('are never swept away, nor are waiting ones, while those that ended a day ago are', async () => {
    const Call = command('call');
    const app = await rig([Call]);
    for (const state of ['failed', 'completed', 'cancelled', 'created']) {
      const { id } = await app.jobs.enqueue(Call, {}, { delayMs: 3_600_000 });
      await app.rows(`UPDATE ${app.table} SET state = $2, completed_on = now() - interval '1 year' WHERE id = $1`, [
        id,
        state,
      ]);
    }
    await app.work();
    await until(async () => (await app.stored()).length < 4);
    expect(await app.states()).to.eql(['failed', 'created']);
    for (const { keep_until, deletion_seconds } of await app.stored()) {
      expect([keep_until.getFullYear() - new Date().getFullYear() > 60, deletion_seconds]).to.eql([true, 0]);
    }
  });
});
