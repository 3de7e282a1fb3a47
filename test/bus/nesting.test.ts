import { expect } from 'chai';
import { getEventListeners } from 'node:events';
import { Command, ConflictError, Handles, Query, Sender, exceptionHandling } from 'cqs-pipeline';
import { container, injectable } from 'tsyringe';
import { busOf, gate, operation, rejectionOf } from '../support/buses';

describe('nested sends', () => {
  const Inner = operation('Inner', (_, context) => context);
  const options = {
    principal: { id: 'u1' },
    signal: new AbortController().signal,
    locale: 'de',
    idempotencyKey: 'k',
    coerce: true,
  };

  function expectInherited([outer, inner]) {
    const { principal, signal, locale } = options;
    expect(inner).to.include({ principal, signal, locale, correlationId: outer.correlationId });
    expect(inner).to.include({ idempotencyKey: undefined, coerce: undefined });
    expect(inner.operation.name).to.equal('Inner');
  }

  it('inherit the caller, signal, locale and correlation id, but no key', async () => {
    const Outer = operation('Outer', async (_, context) => {
      const { send } = context;
      return [context, await send(Inner)];
    });
    expectInherited(await busOf([Outer, Inner]).send(Outer, {}, options));
  });

  it('inherit the same through a Sender, injected at any depth', async () => {
    @injectable()
    class Collaborator {
      constructor(readonly sender: Sender) {}
    }
    class Outer extends Command<unknown> {}
    @Handles(Outer)
    class OuterHandler {
      constructor(private readonly collaborator: Collaborator) {}
      async handle(_, context) {
        return [context, (await this.collaborator.sender.trySend(Inner)).value];
      }
    }
    expectInherited(await busOf([OuterHandler, Inner]).send(Outer, {}, options));
    expect(() => container.resolve(OuterHandler)).to.throw('Only a bus can supply a Sender');
  });

  it('may name another caller, and add a signal of their own', async () => {
    for (const aborter of [0, 1]) {
      const controllers = [new AbortController(), new AbortController()];
      const Waits = operation('Waits', (_, { signal, principal }) => {
        controllers[aborter].abort('stop');
        return [signal.reason, principal.id];
      });
      const Outer = operation('Outer', (_, { send }) =>
        send(Waits, {}, { principal: { id: 'system' }, signal: controllers[1].signal }),
      );
      expect(await busOf([Outer, Waits]).send(Outer, {}, { ...options, signal: controllers[0].signal })).to.eql([
        'stop',
        'system',
      ]);
      for (const { signal } of controllers) expect(getEventListeners(signal, 'abort')).to.eql([]);
    }
  });

  it('do not start once the outer call has aborted', async () => {
    const controller = new AbortController();
    const reason = new ConflictError();
    const Outer = operation('Outer', (_, { trySend }) => (controller.abort(reason), trySend(Inner, {}, options)));
    expect(await rejectionOf(busOf([Outer, Inner]).send(Outer, {}, { signal: controller.signal }))).to.equal(reason);
  });

  it('enter no decorator once their own signal has aborted, and leave no listener however they end', async () => {
    const entered = [];
    const watch = {
      name: 'watch',
      wrap: (next) => (message, context) => (entered.push(context.operation.name), next(message, context)),
    };
    const Fails = operation('Fails', () => Promise.reject(new ConflictError()));
    const Outer = operation('Outer', async (_, { send }) => [
      await rejectionOf(send(Inner, {}, { signal: AbortSignal.abort('stop') })),
      (await rejectionOf(send(Fails, {}, { signal: new AbortController().signal }))).code,
    ]);
    const { signal } = new AbortController();
    expect(await busOf([Outer, Inner, Fails], [watch]).send(Outer, {}, { signal })).to.eql(['stop', 'conflict']);
    expect([entered, getEventListeners(signal, 'abort')]).to.eql([['Outer', 'Fails'], []]);
  });

  it("pass an inner send's error through as it is", async () => {
    const conflict = new ConflictError('taken');
    const Fails = operation('Fails', () => Promise.reject(conflict));
    const Outer = operation('Outer', (_, { send }) => send(Fails));
    expect(await rejectionOf(busOf([Outer, Fails], [exceptionHandling()]).send(Outer))).to.equal(conflict);
  });

  it('refuse a command from a query, however deep', async () => {
    const Deep = operation('Deep', (_, { send }) => send(Inner), { base: Query });
    const Find = operation('Find', (_, { send }) => send(Deep), { base: Query });
    expect((await rejectionOf(busOf([Find, Deep, Inner]).send(Find))).message).to.equal(
      'The query Deep cannot send the command Inner. Send it from a command, or make the query one.',
    );
  });

  it('end a runaway in an error that shows the loop', async () => {
    const Ping = operation('Ping', (_, { send }) => send(Pong));
    const Pong = operation('Pong', (_, { send }) => send(Ping));
    const error = await rejectionOf(busOf([Ping, Pong], [exceptionHandling()]).send(Ping));
    expect(error.problems[0]).to.include('nested more than 100 deep: … Ping → Pong → Ping.');
  });

  it('end a runaway that branches and swallows its errors', async () => {
    let entries = 0;
    const Fork = operation('Fork', (_, { trySend }) => (entries++, Promise.all([trySend(Fork), trySend(Fork)])));
    await busOf([Fork]).send(Fork);
    expect(entries).to.equal(100);
  });

  it('keep concurrent calls apart', async () => {
    const { opened, open } = gate();
    const Outer = operation('Outer', async (_, { send }) => (await opened, (await send(Inner)).principal.id));
    const bus = busOf([Outer, Inner]);
    const calls = ['a', 'b'].map((id) => bus.send(Outer, {}, { principal: { id } }));
    open();
    expect(await Promise.all(calls)).to.eql(['a', 'b']);
  });
});
