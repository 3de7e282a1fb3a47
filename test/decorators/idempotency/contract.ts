import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { Exclude } from 'class-transformer';
import {
  AllowAnonymous,
  Authorize,
  ConflictError,
  ForbiddenError,
  Idempotent,
  Named,
  NotFoundError,
} from 'cqs-pipeline';
import { TransientError, authorization, exceptionHandling, idempotency, retry, transaction } from 'cqs-pipeline';
import { busOf, gate, operation, rejectionOf } from '../../support/buses';
import { EVERY_KIND } from '../storage/every-kind';

/** For a store that has no database: a transaction that only begins and ends. */
export const emptyRunner = { run: (work) => work({}) };

/** What holds for `idempotency()` on every store. `parts` gives a store, and the runner of its transactions if any. */
export function idempotencyContract(parts: () => { store: any; runner?: any }) {
  const ann = { id: 'ann' };
  let runs: number, reported: any[], idempotencyKey: string, call: any;
  beforeEach(() => {
    [runs, reported, idempotencyKey] = [0, [], randomUUID()];
    call = { principal: ann, idempotencyKey };
  });

  function command(name, handle: any = () => runs, marks: any[] = [Idempotent(), AllowAnonymous()]) {
    const Message = operation(name, (message, context) => (runs++, handle(message, context)), { marks });
    Named(name)(Message);
    return Message;
  }
  const plain = (name, handle) => operation(name, handle, { marks: [AllowAnonymous()] });

  function busWith(handlers, ...more) {
    const { store, runner } = parts();
    const onError = (error) => reported.push(error);
    const decorators = [idempotency({ store }), authorization(), exceptionHandling({ onError }), ...more];
    return busOf(handlers, runner ? [...decorators, transaction(runner)] : decorators);
  }

  it('gives a repeat the first result, whatever the order of its keys', async () => {
    const Pay = command('Pay');
    const bus = busWith([Pay]);
    expect(await bus.send(Pay, { a: 1, b: { c: 2, d: 3 } }, call)).to.equal(1);
    expect(await bus.send(Pay, { b: { d: 3, c: 2 }, a: 1, e: undefined }, call)).to.equal(1);
    expect(runs).to.equal(1);
  });

  it('replays every kind of value, and nothing at all, as a copy', async () => {
    const [Rich, Void] = [command('Rich', EVERY_KIND), command('Void', () => {})];
    const bus = busWith([Rich, Void]);
    for (let round = 0; round < 3; round++) {
      const result: any = await bus.send(Rich, {}, call);
      expect(result).to.eql(EVERY_KIND());
      result.date.setFullYear(1999);
      expect(await bus.send(Void, undefined, call)).to.equal(undefined);
    }
    expect(runs).to.equal(2);
  });

  it('keeps a class, or else leaves out what the class excludes', async () => {
    class Account {
      name = 'ann';
      @Exclude() secret = 'hunter2';
    }
    const Open = command('Open', () => ({ account: new Account() }));
    const bus = busWith([Open]);
    await bus.send(Open, {}, call);
    const { account }: any = await bus.send(Open, {}, call);
    if (parts().store.inProcess) expect(account).to.be.instanceOf(Account);
    else expect(account).to.eql({ name: 'ann' });
  });

  it('refuses the same key with other input', async () => {
    const Pay = command('Pay');
    const bus = busWith([Pay]);
    await bus.send(Pay, { amount: 1 }, call);
    const error = await rejectionOf(bus.send(Pay, { amount: '1' }, call));
    expect(error).to.be.instanceOf(ConflictError);
    expect([error.message, runs]).to.eql(['The idempotency key was used with other input.', 1]);
  });

  it('replays an upload, and refuses other bytes, another name or another type', async () => {
    const Upload = command('Upload');
    const bus = busWith([Upload]);
    let lastModified = 0;
    const send = (bytes, name = 'a.txt', type = 'text/plain') =>
      bus.trySend(Upload, { scans: [new File([bytes], name, { type, lastModified: ++lastModified })] }, call);
    const outcomes = [await send('one'), await send('one'), await send('two'), await send('one', 'b.txt')];
    outcomes.push(await send('one', 'a.txt', 'text/csv'));
    expect(outcomes.map((outcome: any) => outcome.value ?? outcome.error.code).join()).to.equal(
      '1,1,conflict,conflict,conflict',
    );
  });

  it('gives a key to one operation and one caller', async () => {
    const [Pay, Refund] = [command('Pay'), command('Refund')];
    const bus = busWith([Pay, Refund]);
    const callers = [
      ann,
      { id: 'bob' },
      { id: 'ann', tenant: 't' },
      { id: 'a:b', tenant: 'c' },
      { id: 'b', tenant: 'c:a' },
    ];
    for (let round = 0; round < 2; round++) {
      const results: unknown[] = [];
      for (const principal of [...callers, undefined])
        results.push(await bus.send(Pay, {}, { principal, idempotencyKey }));
      expect([...results, await bus.send(Refund, {}, call)]).to.eql([1, 2, 3, 4, 5, 6, 7]);
    }
  });

  it('takes any text as a key', async () => {
    const Pay = command('Pay');
    const bus = busWith([Pay]);
    const long = 'k'.repeat(1_000_000);
    const keys = [`${long}a`, `${long}b`, "\0'; --", '\ud800', '\ud801', '*\r\n'].map((key) => idempotencyKey + key);
    for (const key of [...keys, ...keys]) await bus.send(Pay, {}, { idempotencyKey: key });
    expect(runs).to.equal(keys.length);
  });

  it('runs concurrent repeats once', async () => {
    const Pay = command('Pay', () => sleep(20, 'paid'));
    const bus = busWith([Pay]);
    const results = await Promise.all(Array.from({ length: 30 }, () => bus.send(Pay, {}, call)));
    expect([runs, new Set(results)]).to.eql([1, new Set(['paid'])]);
  });

  it('frees the key after a failure, for a repeat that waits, a retry and other input', async () => {
    const Pay = command('Pay', () => (runs === 1 ? sleep(20).then(() => Promise.reject(new NotFoundError())) : runs));
    const Flaky = command('Flaky', (_, { attempt }) =>
      attempt === 1 ? Promise.reject(new TransientError()) : attempt,
    );
    const bus = busWith([Pay, Flaky], retry({ delayMs: 0 }));
    const outcomes = await Promise.all([1, 2].map((amount) => bus.trySend(Pay, { amount }, call)));
    expect(outcomes.map((outcome: any) => outcome.value ?? outcome.error.code)).to.have.members(['not_found', 2]);
    expect([await bus.send(Flaky, {}, call), await bus.send(Flaky, {}, call), runs]).to.eql([2, 2, 4]);
  });

  it('lets a repeat that waits leave, and the first call go on', async () => {
    const [begun, resume] = [gate(), gate()];
    const Pay = command('Pay', () => (begun.open(), resume.opened));
    const bus = busWith([Pay]);
    const first = bus.send(Pay, {}, call);
    await begun.opened;
    const repeat = await rejectionOf(bus.send(Pay, {}, { ...call, signal: AbortSignal.timeout(30) }));
    resume.open('paid');
    expect([repeat.name, await first, runs]).to.eql(['TimeoutError', 'paid', 1]);
  });

  it('replays a delete whose target is gone, also to a repeat that was already under way', async () => {
    const [asked, resume] = [gate(), gate()];
    class Exists {
      async allows(_, { correlationId }) {
        if (correlationId === 'slow') await (asked.open(), resume.opened);
        if (runs > 0) throw new NotFoundError();
        return true;
      }
    }
    const Delete = command('Delete', () => 'deleted', [Idempotent(), Authorize(Exists)]);
    const bus = busWith([Delete]);
    const slow = bus.send(Delete, {}, { ...call, correlationId: 'slow' });
    await asked.opened;
    await bus.send(Delete, {}, call);
    resume.open();
    expect([await slow, await bus.send(Delete, {}, call), runs]).to.eql(['deleted', 'deleted', 1]);
    expect(await rejectionOf(bus.send(Delete, {}, { ...call, idempotencyKey: 'new' }))).to.be.instanceOf(NotFoundError);
  });

  it('replays nothing to a caller who has lost the permission', async () => {
    const Pay = command('Pay', undefined, [Idempotent(), Authorize('pay')]);
    const bus = busWith([Pay]);
    await bus.send(Pay, {}, { ...call, principal: { ...ann, permissions: ['pay'] } });
    expect(await rejectionOf(bus.send(Pay, {}, call))).to.be.instanceOf(ForbiddenError);
  });

  it('claims nothing for a check', async () => {
    const Pay = command('Pay');
    const bus = busWith([Pay]);
    expect((await bus.check(Pay, { amount: 1 }, call)).ok).to.equal(true);
    expect([runs, await bus.send(Pay, { amount: 2 }, call)]).to.eql([0, 1]);
  });

  it('lets records expire', async () => {
    const Pay = command('Pay', undefined, [Idempotent({ ttlMs: 20 }), AllowAnonymous()]);
    const bus = busWith([Pay]);
    await bus.send(Pay, { amount: 1 }, call);
    await sleep(60);
    expect(await bus.send(Pay, { amount: 2 }, call)).to.equal(2);
  });

  it('does not run again a command whose result cannot be stored', async () => {
    const Pay = command('Pay', () => ({ undo() {} }));
    const bus = busWith([Pay]);
    expect(await bus.send(Pay, {}, call)).to.have.property('undo');
    const error = await rejectionOf(bus.send(Pay, {}, call));
    expect([error.message, runs]).to.eql(['The command has taken effect, but its result was not kept.', 1]);
    expect(reported.map(({ message }) => message)).to.eql([
      'The result of Pay cannot be stored for repeats: it holds a function. Return data.',
    ]);
  });

  it('runs a nested command once for its key, within one sender and after it', async () => {
    const Pay = command('Pay');
    const Twice = plain('Twice', (_, context) =>
      Promise.all([1, 2].map(() => context.send(Pay, {}, { idempotencyKey }))),
    );
    const bus = busWith([Pay, Twice]);
    expect(await bus.send(Twice, {}, { principal: ann })).to.eql([1, 1]);
    expect(await bus.send(Twice, {}, { principal: ann })).to.eql([1, 1]);
    expect([await bus.send(Pay, {}, call), runs]).to.eql([1, 1]);
  });

  it("keeps a nested command's record only if its writes are kept", async () => {
    const Pay = command('Pay');
    const Fails = plain('Fails', (_, context) =>
      context.send(Pay, {}, call).then(() => Promise.reject(new NotFoundError())),
    );
    const Recovers = plain('Recovers', (_, context) => context.trySend(Fails).then(() => context.send(Pay, {}, call)));
    const bus = busWith([Pay, Fails, Recovers]);
    await rejectionOf(bus.send(Fails));
    expect(await bus.send(Recovers)).to.equal(parts().runner ? 3 : 1);
  });

  it('gives a nested repeat no result of a savepoint that is yet to be rolled back', async () => {
    const [paid, resume] = [gate(), gate()];
    const Pay = command('Pay');
    const Fails = plain('Fails', async (_, context) => {
      await context.send(Pay, {}, call);
      await (paid.open(), resume.opened);
      throw new NotFoundError();
    });
    const Outer = plain('Outer', async (_, context) => {
      const failing = context.trySend(Fails);
      await paid.opened;
      const repeat = context.send(Pay, {}, call);
      setImmediate(resume.open);
      return (await Promise.all([failing, repeat]))[1];
    });
    expect(await busWith([Pay, Fails, Outer]).send(Outer)).to.equal(parts().runner ? 2 : 1);
  });

  it('replays a nested delete within its sender, though a policy now misses the target', async () => {
    class Exists {
      allows = () => runs === 0;
    }
    const Delete = command('Delete', () => 'deleted', [Idempotent(), Authorize(Exists)]);
    const Twice = plain('Twice', async (_, { send }) => [await send(Delete, {}, call), await send(Delete, {}, call)]);
    expect(await busWith([Delete, Twice]).send(Twice)).to.eql(['deleted', 'deleted']);
  });

  it('refuses a command that sends itself under its own key', async () => {
    const Loop = command('Loop', (_, context) => context.send(Loop, {}, call));
    const error = await rejectionOf(busWith([Loop]).send(Loop, {}, call));
    expect(error.message).to.equal('Loop sent itself under its own idempotency key.');
  });

  it('frees the key when a layer turns the failure into a result', async () => {
    const Pay = command('Pay', () => (runs === 1 ? Promise.reject(new NotFoundError()) : runs));
    const wrap = (next) => (message, context) => next(message, context).catch(() => 'fallback');
    const lenient = { name: 'lenient', stage: 'transaction', inside: ['transaction'], outside: ['idempotency'], wrap };
    const bus = busWith([Pay], lenient);
    expect([await bus.send(Pay, {}, call), await bus.send(Pay, {}, call)]).to.eql(['fallback', 2]);
  });
}
