import { expect } from 'chai';
import { IsInt, Length } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { busOf, operation, problemsOf, rejectionOf } from '../support/buses';

const { Authorize, Command, Handles, Named, Query, authorization, validation, retry } = cqs;

describe('sending', () => {
  @Named('catalog.save')
  class Save extends Command<object> {
    @Length(1, 5) name: string;
    @IsInt() size = 20;
  }
  let entered;
  @Handles(Save)
  @Authorize('write')
  class SaveHandler {
    handle(message, context) {
      entered.push({ message, context });
      return message;
    }
  }
  const options = { principal: { id: 'u1', permissions: ['write'] } };
  const bus = busOf([SaveHandler], [authorization(), validation(), retry()]);
  beforeEach(() => (entered = []));

  it('turns input into an instance with its defaults', async () => {
    const result = await bus.send(Save, { name: 'a' }, options);
    expect(result).to.be.instanceOf(Save).and.include({ name: 'a', size: 20 });
  });

  it('hands on an instance itself, under the same rules', async () => {
    const message = Object.assign(new Save(), { name: 'a' });
    expect(await bus.send(message, options)).to.equal(message);
    message.name = 'too long';
    expect(await rejectionOf(bus.send(message, options))).to.be.instanceOf(cqs.InvalidInputError);
    expect((await bus.trySend(message, options)).error.code).to.equal('invalid_input');
  });

  it('finds only @Named messages by name', async () => {
    const Plain = operation('Plain');
    expect((await bus.trySend('catalog.save', { name: 'a' }, options)).ok).to.equal(true);
    for (const name of ['Plain', 'constructor', '__proto__']) {
      expect((await busOf([Plain]).trySend(name, {})).error.code).to.equal('unknown_operation');
    }
  });

  it('does not take data for an instance, and so input for options', async () => {
    const outcome = await bus.trySend({ constructor: 'catalog.save', name: 'a' }, options);
    expect(outcome.error.code).to.equal('unknown_operation');
  });

  it('goes by class identity, so that names may repeat', async () => {
    const [first, second] = [operation('Same', () => 1), operation('Same', () => 2)];
    const { send } = busOf([first, second]);
    expect([await send(first), await send(second)]).to.eql([1, 2]);
  });

  it('says what to do about a message that it cannot send', async () => {
    class Lost extends Query<void> {}
    class Happened extends cqs.DomainEvent {}
    const messageFor = async (target) => (await bus.trySend(target)).error.message;
    expect(await messageFor(Lost)).to.equal('Lost has no handler. List one in createBus({ handlers }).');
    expect(await messageFor(new Happened())).to.equal('Happened is an event. Use publish, not send.');
    for (const target of [undefined, null, 4, {}]) expect(await messageFor(target)).to.include('no command or query');
  });

  it('never throws synchronously', async () => {
    const Throws = operation('Throws', () => {
      throw new RangeError('boom');
    });
    const bare = busOf([Throws]);
    const promises = [bare.send(Throws), bare.trySend(Throws), bare.send(null), bare.publish(null)];
    const errors = await Promise.all(promises.map(rejectionOf));
    expect(errors.map(({ name }) => name)).to.eql([
      'RangeError',
      'RangeError',
      'UnknownOperationError',
      'ConfigurationError',
    ]);
  });

  it('runs no handler once the signal has aborted, and rejects with its reason even in trySend', async () => {
    const reason = new cqs.TimeoutError();
    const aborted = { ...options, signal: AbortSignal.abort(reason) };
    for (const call of [bus.send, bus.trySend, bus.check]) {
      expect(await rejectionOf(call(Save, { name: 'a' }, aborted))).to.equal(reason);
      expect(await rejectionOf(call(new Save(), aborted))).to.equal(reason);
    }
    expect(entered).to.eql([]);
  });

  it('runs no handler if the signal aborts on the way in', async () => {
    const controller = new AbortController();
    const aborting = { name: 'aborting', wrap: (next) => (m, c) => (controller.abort('late'), next(m, c)) };
    const Ping = operation('Ping', () => entered.push('ping'));
    expect(await rejectionOf(busOf([Ping], [aborting]).send(Ping, {}, { signal: controller.signal }))).to.equal('late');
    expect(entered).to.eql([]);
  });

  it('gives the handler the options, and makes a signal and a correlation id on demand', async () => {
    const given = { ...options, correlationId: 'c', locale: 'de', idempotencyKey: 'k', coerce: true };
    await bus.send(Save, { name: 'a', size: '3' }, given);
    await bus.send(Save, { name: 'a' }, options);
    const [{ message, context }, { context: bare }] = entered;
    expect(message.size).to.equal(3);
    expect(context).to.include({ ...given, attempt: 1 });
    expect(context.operation).to.include({
      name: 'catalog.save',
      kind: 'command',
      messageClass: Save,
      handlerClass: SaveHandler,
    });
    expect(bare.correlationId)
      .to.match(/^[\da-f-]{36}$/)
      .and.equal(bare.with({ attempt: 2 }).correlationId);
    expect(bare.signal).to.be.instanceOf(AbortSignal).and.equal(bare.signal);
  });

  it('checks down to the policies without running a rule or the handler', async () => {
    expect((await bus.check(Save, { name: 'a' }, options)).value).to.be.instanceOf(Save);
    expect((await bus.check(Save, { name: '' }, options)).error.code).to.equal('invalid_input');
    expect((await bus.check('catalog.save', { name: '' })).error.code).to.equal('unauthenticated');
    expect(entered).to.eql([]);
  });

  it('makes a second bus without a decorator, and leaves the first as it is', async () => {
    const trusted = bus.without('validation').without('authorization');
    expect(await trusted.send(Save, { name: 'far too long' }))
      .to.be.instanceOf(Save)
      .and.include({ size: 20 });
    expect((await bus.trySend(Save, { name: 'far too long' }, options)).ok).to.equal(false);
    expect(bus).to.be.frozen;
    expect(problemsOf(() => bus.without('validate'))).to.eql([
      "without('validate') names no registered decorator. The names are: authorization, validation, retry.",
    ]);
  });

  it('explains each chain from the outside in', () => {
    const Ping = operation('Ping', undefined, { marks: [cqs.AllowAnonymous(), cqs.Skip('retry')] });
    const idle = { name: 'idle', wrap: (next) => next };
    const explained = busOf(
      [SaveHandler, Ping],
      [idle, retry(), validation(), authorization(), cqs.exceptionHandling()],
    );
    expect(explained.explain(Save).split('\n')).to.eql([
      'catalog.save (command, Save)',
      '  errors       exceptionHandling',
      '  access       authorization: signed in, write',
      '  input        validation: unknown keys: reject',
      '  resilience   retry: attempts 3, delayMs 100, maxDelayMs 10000',
      '  handler      SaveHandler (transient)',
      '  left out     idle: its wrap returned next',
    ]);
    expect(explained.without('validation').explain().split('\n\n')[1].split('\n')).to.eql([
      'Ping (command)',
      '  errors       exceptionHandling',
      '  handler      PingHandler (transient)',
      "  left out     validation: without('validation')",
      '  left out     authorization: open to anyone',
      '  left out     idle: its wrap returned next',
      "  left out     retry: @Skip('retry')",
    ]);
  });

  it('quotes no more than the start of a name that it does not know', async () => {
    const { error } = await busOf([]).trySend('x'.repeat(10_000));
    expect(error.message).to.equal(`No command or query is named "${'x'.repeat(100)}".`);
  });
});
