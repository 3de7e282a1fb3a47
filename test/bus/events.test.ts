import { expect } from 'chai';
import { IsInt } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { busOf, gate, handlerOf, operation, rejectionOf } from '../support/buses';

const { DomainEvent, TransientError, exceptionHandling, retry } = cqs;

describe('events', () => {
  class Saved extends DomainEvent {
    @IsInt() id: number;
  }
  const saved = (id) => Object.assign(new Saved(), { id });
  let log, faults;
  beforeEach(() => ([log, faults] = [[], []]));
  const Hears = handlerOf(Saved, async ({ id }) => log.push(`heard ${await id}`));
  const busWith = (handlers, more = []) =>
    busOf(handlers, [
      exceptionHandling({ onError: (error) => faults.push(error) }),
      cqs.validation(),
      retry({ delayMs: 0 }),
      ...more,
    ]);

  it('reach every handler, each through its own chain, and need no authorization mark', async () => {
    const Flaky = handlerOf(Saved, (_, { attempt, principal }) => {
      log.push(`flaky ${attempt} as ${principal.id}`);
      if (attempt === 1) throw new TransientError();
    });
    const bus = busWith([Flaky, Hears], [cqs.authorization()]);
    await bus.publish(saved(1), { principal: { id: 'u' } });
    expect(log).to.eql(['flaky 1 as u', 'flaky 2 as u', 'heard 1']);
    expect(bus.explain(Saved).match(/Saved \(event\)/g)).to.have.length(2);
  });

  it('may have no handler', async () => {
    const Save = operation('Save', (_, { publish }) => publish(saved(1)).then(() => 'done'));
    expect(await busOf([Save]).send(Save)).to.equal('done');
  });

  it('reach the handlers of their bases, with what the subclass adds', async () => {
    class Imported extends Saved {
      @IsInt() batch = 7;
    }
    const Batches = handlerOf(Imported, ({ batch }) => log.push(`batch ${batch}`));
    const Everything = handlerOf(DomainEvent, (event) => log.push(event.constructor.name));
    await busWith([Everything, Hears, Batches]).publish(Object.assign(new Imported(), { id: 1 }));
    expect([log, faults]).to.eql([['batch 7', 'heard 1', 'Imported'], []]);
  });

  it('honour an authorization mark that they do have', async () => {
    await busWith([handlerOf(Saved, () => log.push('entered'), [cqs.Authorize()])], [cqs.authorization()]).publish(
      saved(1),
    );
    expect([log, faults.map(({ code }) => code)]).to.eql([[], ['unauthenticated']]);
  });

  it('are delivered after the outermost command, and before its send resolves', async () => {
    const Inner = operation('Inner', (_, { publish }) => publish(saved(2)));
    const Outer = operation('Outer', async (_, { publish, send }) => {
      await publish(saved(1));
      await send(Inner);
      log.push('outer ends');
    });
    await busWith([Outer, Inner, Hears]).send(Outer);
    expect(log).to.eql(['outer ends', 'heard 1', 'heard 2']);
  });

  it('run as their publisher, outside its transaction', async () => {
    const transaction = {
      name: 'tx',
      stage: 'transaction',
      wrap: (next) => (m, c) => next(m, c.with({ transaction: {} })),
    };
    const Save = operation('Save', (_, { publish }) => publish(saved(1)));
    const options = { principal: { id: 'u' }, correlationId: 'c', signal: new AbortController().signal };
    const bus = busWith(
      [Save, handlerOf(Saved, (_, context) => log.push(context))],
      [cqs.only(({ kind }) => kind === 'command', transaction)],
    );
    await bus.send(Save, {}, { ...options, idempotencyKey: 'k' });
    expect(log[0]).to.include({ ...options, transaction: undefined, idempotencyKey: undefined });
  });

  it('of a failed attempt, a failed command or a failed nested command are dropped', async () => {
    const Fails = operation('Fails', async (_, { publish }) => {
      await publish(saved(9));
      throw new cqs.ConflictError();
    });
    const Save = operation('Save', async (_, { publish, trySend, attempt }) => {
      await Promise.all([publish(saved(attempt)), trySend(Fails)]);
      if (attempt === 1) throw new TransientError();
    });
    const bus = busWith([Save, Fails, Hears]);
    await bus.send(Save);
    await bus.trySend(Fails);
    expect(log).to.eql(['heard 2']);
  });

  it('of an attempt that timed out are dropped, though it ends well during the next', async () => {
    const [late, published] = [gate(), gate()];
    const Save = operation(
      'Save',
      async (_, { publish, attempt }) => {
        if (attempt === 1) await late.opened.then(() => publish(saved(1))).then(published.open);
        else
          await (late.open(), published.opened).then(() => new Promise(process.nextTick)).then(() => publish(saved(2)));
      },
      { marks: [cqs.Retry({ retryOn: () => true })] },
    );
    await busWith([Save, Hears], [cqs.timeout({ ms: 20 })]).send(Save);
    expect(log).to.eql(['heard 2']);
  });

  it('that are published late share the fate of their command', async () => {
    const publishers = [];
    const Save = operation('Save', (_, { publish }) => {
      if (publishers.push(publish) === 2) throw new cqs.ConflictError();
    });
    const bus = busWith([Save, Hears]);
    await bus.trySend(Save);
    await bus.trySend(Save);
    await Promise.all(publishers.map((publish, at) => publish(saved(at))));
    expect(log).to.eql(['heard 0']);
  });

  it("of a listener's command are delivered although the listener then fails", async () => {
    class Started extends DomainEvent {}
    const Save = operation('Save', (_, { publish }) => publish(saved(1)));
    const Starts = handlerOf(Started, async (_, { send, publish }) => {
      await Promise.all([publish(saved(2)), send(Save)]);
      throw new Error('afterwards');
    });
    await busWith([Save, Starts, Hears]).publish(new Started());
    expect(log).to.eql(['heard 1']);
  });

  it("tell onError once of a listener's failure, which fails neither the command nor other listeners", async () => {
    const Save = operation('Save', (_, { publish }) =>
      Promise.all([publish(saved(1)), publish(saved('invalid'))]).then(() => 'done'),
    );
    const Breaks = handlerOf(Saved, () => Promise.reject(undefined));
    expect(await busWith([Save, Breaks, Hears]).send(Save)).to.equal('done');
    expect(log).to.eql(['heard 1']);
    expect(faults.map(({ code }) => code)).to.eql(['unexpected', 'invalid_input', 'invalid_input']);
  });

  it('are not lost to a caller who leaves after the work is done', async () => {
    const controller = new AbortController();
    const Save = operation('Save', (_, { publish }) => publish(saved(1)).then(() => controller.abort()));
    await busWith([Save, Hears]).send(Save, {}, { signal: controller.signal });
    expect(log).to.eql(['heard 1']);
  });

  it('stop at an abort when the app publishes them', async () => {
    const controller = new AbortController();
    const bus = busWith([handlerOf(Saved, () => controller.abort('stop')), Hears]);
    for (let times = 0; times < 2; times++) {
      expect(await rejectionOf(bus.publish(saved(1), { signal: controller.signal }))).to.equal('stop');
    }
    expect([log, faults]).to.eql([[], []]);
  });

  it('are refused with an aborted signal, also when nobody listens', async () => {
    expect(await rejectionOf(busWith([]).publish(saved(1), { signal: AbortSignal.abort('stop') }))).to.equal('stop');
  });

  it('that feed themselves end in an error', async () => {
    await busWith([handlerOf(Saved, (event, { publish }) => (log.push(1), publish(event)))]).publish(saved(1));
    expect(log).to.have.length(100);
    expect(faults.map(({ message }) => message).join()).to.include('Saved → Saved');
  });
});
