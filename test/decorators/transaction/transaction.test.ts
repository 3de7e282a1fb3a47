import { expect } from 'chai';
import {
  Query,
  Skip,
  TimeoutError,
  TransientError,
  decorate,
  exceptionHandling,
  retry,
  transaction,
} from 'cqs-pipeline';
import { busOf, gate, operation, problemsOf, rejectionOf } from '../../support/buses';

describe('transaction, on a runner of your own', () => {
  let trace: string[];
  beforeEach(() => void (trace = []));

  const runnerWith = (commit: any = () => {}) => ({
    async run(work, { parent, context }) {
      const handle = `${parent ?? ''}/${context.operation.name}`;
      trace.push(`begin ${handle}`);
      await work(handle).catch((error) => {
        trace.push(`rollback ${handle}`);
        throw error;
      });
      await commit(handle);
      trace.push(`commit ${handle}`);
    },
  });
  const watch = ({ transaction }) => transaction.afterEnd((outcome) => trace.push(`${transaction.handle} ${outcome}`));

  it('makes nested commands take turns, and tells each the fate of its writes', async () => {
    const Good = operation('Good', (_, context) => watch(context));
    const Bad = operation('Bad', (_, context) => (watch(context), Promise.reject(new Error())));
    const Read = operation('Read', (_, context) => trace.push(`read ${context.transaction?.handle}`), { base: Query });
    const Outer = operation('Outer', async (_, context) => {
      context.transaction.beforeCommit(() => trace.push('last step'));
      await Promise.allSettled([context.send(Good), context.send(Bad)]);
      await context.send(Read);
      return 'result';
    });
    const bus = busOf([Good, Bad, Read, Outer], [transaction(runnerWith())]);
    expect(await bus.send(Outer)).to.equal('result');
    await bus.send(Read);
    expect(trace).to.eql([
      ...['begin /Outer', 'begin /Outer/Good', 'commit /Outer/Good'],
      ...['begin /Outer/Bad', 'rollback /Outer/Bad', '/Outer/Bad rolledBack'],
      ...['read /Outer', 'last step', 'commit /Outer', '/Outer/Good committed', 'read undefined'],
    ]);
    expect(bus.explain(Read)).to.contain('transaction: only a command opens one');
  });

  it('opens none for a check', async () => {
    const Save = operation('Save');
    expect([(await busOf([Save], [transaction(runnerWith())]).check(Save)).ok, trace]).to.eql([true, []]);
  });

  it('calls a failed commit unknown', async () => {
    const Save = operation('Save', (_, context) => watch(context));
    const runner = runnerWith(() => Promise.reject(new TransientError()));
    expect(await rejectionOf(busOf([Save], [transaction(runner)]).send(Save))).to.be.instanceOf(TransientError);
    expect(trace).to.eql(['begin /Save', '/Save unknown']);
  });

  it('calls a failed commit rolled back if the runner is sure of it', async () => {
    const Save = operation('Save', (_, context) => watch(context));
    const runner = { ...runnerWith(() => Promise.reject('refused')), isRollback: (error) => error === 'refused' };
    await rejectionOf(busOf([Save], [transaction(runner)]).send(Save));
    expect(trace).to.eql(['begin /Save', '/Save rolledBack']);
  });

  it('reports work that fails after the end, runs late work at once, and refuses late steps and commands', async () => {
    const reported: any[] = [];
    let kept;
    const Inner = operation('Inner', (_, context) => void (kept = context));
    const Outer = operation('Outer', (_, context) => {
      context.transaction.afterEnd(() => Promise.reject('broken'));
      return context.send(Inner);
    });
    const onError = (error) => reported.push(error.cause);
    await busOf([Outer, Inner], [transaction(runnerWith()), exceptionHandling({ onError })]).send(Outer);
    expect(reported).to.eql(['broken']);
    trace = [];
    watch(kept);
    expect(() => kept.transaction.beforeCommit(() => {})).to.throw('The transaction of Inner ended before');
    expect((await rejectionOf(kept.send(Inner))).cause.message).to.contain('The transaction of Inner ended before');
    expect(trace).to.eql(['/Outer/Inner committed']);
  });

  it('does not commit once the signal has aborted, even in the last step', async () => {
    const caller = new AbortController();
    const Save = operation('Save', (_, context) => context.transaction.beforeCommit(() => caller.abort('gone')));
    const bus = busOf([Save], [transaction(runnerWith())]);
    expect(await rejectionOf(bus.send(Save, {}, { signal: caller.signal }))).to.equal('gone');
    expect(trace).to.eql(['begin /Save', 'rollback /Save']);
  });

  it('fails the sender of a nested command that was aborted while its savepoint was released', async () => {
    const limit = new AbortController();
    const Inner = operation('Inner');
    const Outer = operation('Outer', (_, context) => context.send(Inner, {}, { signal: limit.signal }).catch(() => {}));
    const runner = runnerWith(() => limit.abort(new TimeoutError()));
    expect(await rejectionOf(busOf([Outer, Inner], [transaction(runner)]).send(Outer))).to.be.instanceOf(TimeoutError);
    expect(trace.at(-1)).to.equal('rollback /Outer');
  });

  it('keeps concurrent calls apart, and stays out where it is skipped', async () => {
    const both = gate();
    const Save = operation('Save', (_, context) => both.opened.then(() => context.transaction));
    const Bare = operation('Bare', (_, context) => context.transaction, { marks: [Skip('transaction')] });
    const bus = busOf([Save, Bare], [transaction(runnerWith())]);
    const sends = Promise.all([bus.send(Save), bus.send(Save)]);
    both.open();
    expect([new Set(await sends).size, await bus.send(Bare)]).to.eql([2, undefined]);
  });

  it('refuses a runner that is missing, lacks a fallback, swallows a failure or retries', async () => {
    const Save = operation('Save', ({ fails }) => fails && Promise.reject(new Error()));
    const busOn = (runner) => busOf([Save], [transaction(runner)]);
    expect(problemsOf(() => busOn(undefined))).to.eql([
      'transaction() has no runner. Give it postgresTransactions(pool), or an object with a run method.',
    ]);
    expect(problemsOf(() => busOn({ run() {}, token: 'db' }))[0]).to.contain('has a token but no fallback');
    const swallowing = busOn({ run: (work) => work().catch(() => {}) });
    expect((await rejectionOf(swallowing.send(Save, { fails: true }))).message).to.contain('resolved though its work');
    const retrying = busOn({ run: (work) => work().then(work) });
    expect((await rejectionOf(retrying.send(Save))).message).to.contain('called its work twice');
  });

  it("refuses to join another runner's transaction", async () => {
    const Inner = operation('Inner');
    const inner = decorate(new Inner.Handler(), [transaction(runnerWith())]);
    const Outer = operation('Outer', (_, context) => inner.handle({}, context));
    const error = await rejectionOf(busOf([Outer], [transaction(runnerWith())]).send(Outer));
    expect(error.message).to.contain('Inner runs inside a transaction that another runner opened');
  });
});

describe('transaction, over state in memory', () => {
  let notes: Set<string>;
  beforeEach(() => void (notes = new Set()));
  const Note = operation('Note', ({ text, fails }, { transaction }) => {
    notes.add(text);
    transaction.afterEnd((outcome) => outcome === 'rolledBack' && notes.delete(text));
    if (fails) throw new TransientError();
  });

  it('lets state in memory undo a failed attempt, and a failed nested command', async () => {
    const Outer = operation('Outer', async (_, { attempt, send, trySend }) => {
      await send(Note, { text: `attempt ${attempt}` });
      await trySend(Note, { text: 'failed', fails: true });
      if (attempt === 1) throw new TransientError();
    });
    const bus = busOf([Outer, Note], [transaction({ run: (work) => work(undefined) }), retry({ delayMs: 0 })]);
    await bus.send(Outer);
    expect([...notes]).to.eql(['attempt 2']);
  });
});
