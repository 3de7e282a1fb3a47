import { Turns, untilAborted } from '../../async';
import { ConfigurationError } from '../../errors';
import { beyondTimeLimit, type Context, type Transaction } from '../../pipeline';
import type { TransactionRunner } from './runner';

type EndWork = Parameters<Transaction['afterEnd']>[0];
type Outcome = Parameters<EndWork>[0];
type Attempt = (context: Context) => unknown;

const RUNNER = 'The runner of transaction()';

/** One attempt's transaction, or one nested command's savepoint. */
export class OpenTransaction implements Transaction {
  handle: unknown;
  private outcome: Outcome | undefined;
  private isClosed = false;
  private readonly lastSteps: (() => unknown)[] = [];
  private readonly endWork: EndWork[] = [];
  /** Savepoints form a stack, so nested commands take turns: one's rollback would undo the others' writes. */
  private readonly nested = new Turns();
  private dismissal: AbortController | undefined;
  /** That of a nested command which was aborted too late to be undone on its own. */
  private spoiler: AbortSignal | undefined;

  constructor(
    readonly runner: TransactionRunner,
    readonly parent: OpenTransaction | undefined,
    private readonly context: Context,
  ) {}

  beforeCommit(work: () => unknown): void {
    if (this.isClosed) throw this.tooLate();
    this.lastSteps.push(work);
  }

  afterEnd(work: EndWork): void {
    if (this.outcome === undefined) this.endWork.push(work);
    else if (this.outcome === 'committed' && this.parent) this.parent.afterEnd(work);
    else void this.tell(work, this.outcome);
  }

  run(attempt: Attempt): Promise<unknown> {
    return this.parent ? this.parent.nested.take(() => this.transact(attempt)) : this.transact(attempt);
  }

  private async transact(attempt: Attempt): Promise<unknown> {
    const { context, parent, runner } = this;
    this.refuseIfUnwanted();
    let outcome: Outcome = 'rolledBack';
    let finished: { result: unknown } | undefined;
    let calls = 0;
    const work = async (handle: unknown): Promise<void> => {
      // A second call would reuse the first one's scoped dependencies and events.
      if (++calls > 1) throw new ConfigurationError(`${RUNNER} called its work twice. Leave retries to retry().`);
      this.handle = handle;
      finished = { result: await this.perform(attempt) };
      outcome = 'unknown';
    };
    try {
      await runner.run(work, { parent: parent?.handle, context });
      if (!finished) throw new ConfigurationError(`${RUNNER} resolved though its work had not. Await it, and rethrow.`);
      outcome = 'committed';
      if (parent && context.aborted) parent.spoiler = context.signal;
      return finished.result;
    } finally {
      this.outcome = outcome;
      for (const endWork of this.endWork.splice(0)) {
        if (outcome === 'committed' && parent) parent.afterEnd(endWork);
        else await beyondTimeLimit(context, () => this.tell(endWork, outcome));
      }
    }
  }

  private async perform(attempt: Attempt): Promise<unknown> {
    const { context, parent } = this;
    let result: unknown;
    try {
      this.refuseIfUnwanted();
      const dismissal = parent && (parent.dismissal ??= new AbortController());
      const running = untilAborted(Promise.resolve(attempt(context.with({ transaction: this }))), context.signal);
      result = await (dismissal ? untilAborted(running, dismissal.signal) : running);
    } finally {
      // A nested command that was not awaited is rolled back, so that half of it is never committed.
      this.isClosed = true;
      this.dismissal?.abort(this.tooLate());
      await this.nested.over;
    }
    for (const step of this.lastSteps) await step();
    this.refuseIfUnwanted();
    return result;
  }

  private refuseIfUnwanted(): void {
    this.context.signal.throwIfAborted();
    this.spoiler?.throwIfAborted();
    if (this.parent?.isClosed) throw this.parent.tooLate();
  }

  private tooLate(): Error {
    return new Error(
      `The transaction of ${this.context.operation.name} ended before work that was nested in it. Await every nested send.`,
    );
  }

  private async tell(work: EndWork, outcome: Outcome): Promise<void> {
    try {
      await work(outcome);
    } catch (error) {
      this.context.report(error);
    }
  }
}
