import { LazySignal, settle } from '../async';
import type { Bus } from '../bus';
import type { Provided } from '../decorate';
import { runners, transaction } from '../decorators';
import { ConfigurationError } from '../errors';
import {
  DurableRunner,
  Jobs,
  Timetable,
  durable,
  engines,
  storedPrincipal,
  type JobEdge,
  type JobEngine,
  type NewJob,
} from '../jobs';
import {
  ContextKey,
  type Call,
  type Clock,
  type Context,
  type HandlerDecorator,
  type Next,
  type Principal,
  type Wiring,
} from '../pipeline';

/** More than a test needs, and few enough to tell soon that work causes itself for ever. */
const MOST_RUNS = 50_000;

interface WaitingJob {
  readonly text: string;
  readonly dueAt: number;
}

/** The writes of one attempt, which count only if it succeeds. */
interface Draft {
  readonly outer: Draft | undefined;
  state: 'open' | 'kept' | 'dropped';
  /** Undefined stands for a cancelled job. */
  readonly writes: Map<string, WaitingJob | undefined>;
}

const draftKey = new ContextKey<Draft>('jobs of the attempt');

export const isJob = ({ edge }: Call): boolean => (edge as JobEdge | undefined)?.join !== undefined;

/** A harness's store of jobs, and its worker. Jobs pass through their stored form, as they do in a database. */
export class SimulatedJobs implements JobEngine {
  readonly isSimulated = true;
  private readonly waiting = new Map<string, WaitingJob>();
  private settling: Promise<unknown> = Promise.resolve();

  /** `principal` is the harness's, for the jobs that a test stores from outside any handler. */
  constructor(
    readonly clock: Clock,
    private readonly principal: Principal | undefined,
  ) {}

  decorator(provided: Provided): HandlerDecorator {
    const real = durable({ name: 'harness', engine: this });
    const provides = provided.some(([token]) => token === Jobs) ? [] : real.provides;
    const wrap = (next: Next, operation: Wiring): Next => this.drafting(asIfInTransaction(next, operation), operation);
    return { ...real, provides, inside: [], outside: ['transaction'], wrap };
  }

  async add(jobs: readonly NewJob[], from: Context | undefined): Promise<void> {
    for (const { id, envelope, dueAt = this.clock.now() } of jobs) {
      const isFromTest = !from && envelope.schedule === undefined;
      const principal =
        envelope.principal ?? (isFromTest && this.principal ? storedPrincipal(this.principal) : undefined);
      this.write(from?.get(draftKey), id, { text: JSON.stringify({ ...envelope, principal }), dueAt });
    }
  }

  async cancel(id: string, from: Context | undefined): Promise<boolean> {
    const draft = from?.get(draftKey);
    const isWaiting = this.read(draft, id) !== undefined;
    if (isWaiting) this.write(draft, id, undefined);
    return isWaiting;
  }

  /** Gives the harness's `settle`. Schedules count from now. */
  workerFor(bus: Bus): () => Promise<void> {
    if (engines.get(bus.operations) !== this) {
      const problem =
        'settle() cannot run the jobs of your own durable(). Leave that out of the harness, or start a worker.';
      return () => Promise.reject(new ConfigurationError(problem));
    }
    const runner = new DurableRunner(bus, this.clock, () => {});
    const timetable = new Timetable(runner.schedules, (jobs) => this.add(jobs, undefined), Infinity);
    this.settling = timetable.advanceTo(this.clock.now());
    return () => {
      const run = this.settling.then(() => this.runDueJobs(runner, timetable));
      this.settling = run.catch(() => {});
      return run;
    };
  }

  private async runDueJobs(runner: DurableRunner, timetable: Timetable): Promise<void> {
    await timetable.advanceTo(this.clock.now());
    for (let runs = 0, due = this.due(); due.length > 0; due = this.due()) {
      for (const [id, job] of due) {
        if (++runs > MOST_RUNS) {
          throw new ConfigurationError(
            `settle() has run ${MOST_RUNS} jobs, and more are due. Give the work an end, or a delay.`,
          );
        }
        if (this.waiting.delete(id)) await this.runToItsEnd(runner, job);
      }
    }
  }

  private due(): [string, WaitingJob][] {
    return [...this.waiting]
      .filter(([, { dueAt }]) => dueAt <= this.clock.now())
      .sort(([, a], [, b]) => a.dueAt - b.dueAt);
  }

  private async runToItsEnd(runner: DurableRunner, { text }: WaitingJob): Promise<void> {
    for (let failures = 0; ; failures++) {
      const verdict = await runner.run(
        { attempt: failures + 1, failures, read: () => JSON.parse(text) },
        new LazySignal(),
      );
      if (verdict.is !== 'failed' || verdict.waitMs === undefined) return;
      await this.clock.sleep(verdict.waitMs);
    }
  }

  /** Stands in for the transaction that would take back the jobs of a failed attempt. */
  private drafting(next: Next, { kind }: Wiring): Next {
    if (kind === 'query' || kind === 'method') return next;
    return (message, context) => {
      const draft: Draft = { outer: context.get(draftKey), state: 'open', writes: new Map() };
      return settle(
        () => next(message, context.withValue(draftKey, draft)),
        (result) => {
          draft.state = context.aborted ? 'dropped' : 'kept';
          for (const [id, job] of draft.writes) this.write(draft, id, job);
          return result;
        },
        (error) => {
          draft.state = 'dropped';
          throw error;
        },
      );
    };
  }

  private read(draft: Draft | undefined, id: string): WaitingJob | undefined {
    if (!draft) return this.waiting.get(id);
    return draft.state === 'open' && draft.writes.has(id) ? draft.writes.get(id) : this.read(draft.outer, id);
  }

  private write(draft: Draft | undefined, id: string, job: WaitingJob | undefined): void {
    if (draft?.state === 'open') draft.writes.set(id, job);
    else if (draft?.state === 'kept') this.write(draft.outer, id, job);
    else if (!draft && job) this.waiting.set(id, job);
    else if (!draft) this.waiting.delete(id);
  }
}

const NO_DATABASE = {};
const withoutDatabase = transaction({ run: (work) => work(NO_DATABASE) });

/** In an app a job has a transaction, so it is repeated even after it has sent a command. */
function asIfInTransaction(next: Next, operation: Wiring): Next {
  if (operation.hasDecorator('transaction') || runners.has(operation)) return next;
  const transacting = withoutDatabase.wrap(next, operation);
  return (message, context) => {
    return (
      (context.transaction ? context.transaction.handle === NO_DATABASE : isJob(context.call)) ? transacting : next
    )(message, context);
  };
}
