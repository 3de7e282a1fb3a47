import { expect } from 'chai';
import { Type } from 'class-transformer';
import { Allow, ValidateNested } from 'class-validator';
import { Authorize, ConflictError, DomainEvent, Named, Query, Retry, TransientError } from 'cqs-pipeline';
import { AllowAnonymous, Skip } from 'cqs-pipeline';
import { gate, handlerOf, operation, rejectionOf } from '../../support/buses';
import { Placed, command, listener, describeWithRig, write } from './rig';

describeWithRig('durable listeners', (rig) => {
  const placing = (...events) =>
    command('place', async (_, context) => {
      for (const event of events) await context.publish(event);
    });
  const writing = (name) => listener(name, ({ order }, context) => write(context, `${name} ${order}`));

  it('get a job each, for which send does not wait, while others hear the event as before', async () => {
    const heard: unknown[] = [];
    const Place = placing(new Placed('a'), new Placed('b'));
    const Plain = handlerOf(Placed, ({ order }, { transaction }) => heard.push([order, transaction]));
    const app = await rig([Place, writing('mail'), Plain, writing('audit')]);
    await app.bus.send(Place);
    expect(heard).to.eql([
      ['a', undefined],
      ['b', undefined],
    ]);
    expect(await app.states()).to.eql(Array(4).fill('created'));
    expect(await app.effects()).to.eql([]);

    await app.work();
    await app.drained();
    expect(await app.effects()).to.eql(['audit a', 'audit b', 'mail a', 'mail b']);
    expect([heard.length, app.errors, app.faults]).to.eql([2, [], []]);
  });

  it("get an instance through their whole chain, with the publisher's caller, correlation id and locale", async () => {
    const seen = gate();
    const order = { at: new Date(0), total: 10n, note: 'nul \0 and half \ud800', tags: new Set(['a']) };
    const Place = placing(new Placed(order));
    const Allowed = listener('allowed', (event, context) => seen.open([event, context]), [Authorize('mail')]);
    const app = await rig([Place, Allowed, listener('denied', () => {}, [Authorize('other')])]);
    await app.work();
    const principal = { id: 'u', tenant: 't', permissions: ['mail'] };
    await app.bus.send(
      Place,
      {},
      { principal: { ...principal, token: 'secret' } as any, correlationId: 'c', locale: 'de' },
    );

    const [event, context] = (await seen.opened) as any[];
    expect(event).to.be.instanceOf(Placed).and.eql(new Placed(order));
    expect([context.principal, context.correlationId, context.locale]).to.eql([principal, 'c', 'de']);
    await app.drained();
    expect((await app.store.failed()).map((job) => [job.listener, job.error.code])).to.eql([['denied', 'forbidden']]);
    expect(app.faults.map(({ code }) => code)).to.eql(['forbidden']);
  });

  it('get the event as it was when it was published, with its subclass and its declared classes', async () => {
    class Line {
      @Allow() sku = 'x';
    }
    @Named('orders.rushed')
    class Rushed extends Placed {
      @ValidateNested() @Type(() => Line) line = new Line();
    }
    const seen = gate();
    const Place = command('place', async (_, context) => {
      const event = new Rushed();
      await context.publish(event);
      event.line.sku = 'changed';
    });
    const app = await rig([Place, listener('mail', seen.open)]);
    await app.bus.send(Place);
    await app.work();
    const event: any = await seen.opened;
    expect(event).to.be.instanceOf(Rushed);
    expect(event.line).to.be.instanceOf(Line).and.include({ sku: 'x' });
  });

  it('get nothing of a failed attempt, a failed nested command or a failed nested query', async () => {
    const failing = (order) => async (_, context) => {
      await context.publish(new Placed(order));
      throw new ConflictError('No.');
    };
    const Inner = command('inner', failing('savepoint'));
    const Bare = command('bare', failing('no savepoint'), [Skip('transaction')]);
    const Ask = operation('Ask', failing('query'), { base: Query, marks: [AllowAnonymous()] });
    const Kept = command('kept', (_, context) => context.publish(new Placed('nested')));
    const Outer = command('outer', async (_, context) => {
      await context.publish(new Placed(`attempt ${context.attempt}`));
      for (const Message of [Inner, Bare, Ask, Kept]) await context.trySend(Message);
      if (context.attempt === 1) throw new TransientError();
    });
    const app = await rig([Outer, Inner, Bare, Ask, Kept, writing('mail')]);
    await rejectionOf(app.bus.send(Inner));
    await rejectionOf(app.bus.send(Bare));
    await app.bus.send(Outer);
    await app.work();
    await app.drained();
    expect(await app.effects()).to.eql(['mail attempt 2', 'mail nested']);
  });

  it('get what is published outside any transaction', async () => {
    class Local extends DomainEvent {}
    const Bare = command('bare', (_, context) => context.publish(new Placed('bare')), [Skip('transaction')]);
    const Forward = handlerOf(Local, (_, context) => context.publish(new Placed('forwarded')));
    const app = await rig([Bare, Forward, writing('mail')]);
    await app.bus.publish(new Placed('app'));
    await app.bus.publish(new Local());
    await app.bus.send(Bare);
    await app.work();
    await app.drained();
    expect(await app.effects()).to.eql(['mail app', 'mail bare', 'mail forwarded']);
  });

  it('have one effect though an attempt fails, as have their commands and those events', async () => {
    class Mailed extends DomainEvent {}
    const heard: unknown[] = [];
    const Mail = command('mail', async (_, context) => {
      await write(context, 'command');
      await context.publish(new Mailed());
    });
    async function handle(_, context) {
      await write(context, `listener, attempt ${context.attempt}`);
      await context.send(Mail);
      if (context.attempt < 3) throw new TransientError();
    }
    const After = handlerOf(Mailed, async () => heard.push(await app.effects()));
    const app = await rig([Mail, After, listener('mail', handle, [Retry({ delayMs: 1 })])]);
    await app.bus.publish(new Placed());
    const worker = await app.work();
    await app.drained();
    await worker.close();
    expect(heard).to.eql([['command', 'listener, attempt 3']]);
  });

  it('fail the publisher, as a fault, if the event cannot be stored', async () => {
    class Unnamed extends Placed {}
    for (const [event, text] of [
      [new Placed(() => {}), 'Placed cannot be stored for its durable listeners: order is a function'],
      [new Unnamed(), "Give Unnamed @Named('a.name')."],
    ] as const) {
      const Place = command('place', (_, context) => write(context, 'order').then(() => context.publish(event)));
      const app = await rig([Place, writing('mail')]);
      const error = await rejectionOf(app.bus.send(Place));
      expect(`${error.status} ${error.message} ${error.cause?.message}`).to.match(/^500/).and.include(text);
      expect([await app.effects(), await app.stored()]).to.eql([[], []]);
    }
  });

  it('cannot be sent to by name', async () => {
    const app = await rig([writing('mail')]);
    for (const name of ['orders.placed', 'mail']) {
      expect(((await app.bus.trySend(name)) as any).error.code).to.equal('unknown_operation');
    }
  });
});
