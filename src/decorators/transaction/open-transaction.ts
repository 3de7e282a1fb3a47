import { LazySignal, SerialQueue, onAbort, untilAborted } from '../../async';
import { ConfigurationError } from '../../errors';
import { isPlain } from '../../input';
import { outermostOf, type Context, type Next, type Transaction } from '../../pipeline';
import { beyondTimeLimit, ownTimeLimit } from '../time-limit';
import type { IsolationLevel } from './isolation';
import type { TransactionRunner } from './runner';

type EndWork = Parameters<Transaction['afterEnd']>[0];
type Outcome = Parameters<EndWork>[0];

const RUNNER = 'The runner of transaction()';

/** One attempt's transaction, or one nested command's savepoint. */
export class OpenTransaction implements Transaction {
  handle: unknown;
  private outcome: Outcome | undefined;
  /** True once the attempt has ended, or has been given up. */
  private isClosed = false;
  /** Set once the attempt and the work before the commit have succeeded, so that only the commit is left. */
  private finished: { readonly result: unknown } | undefined;
  private readonly beforeCommitWork: (() => unknown)[] = [];
  private readonly endWork: EndWork[] = [];
  /** Savepoints form a stack, so nested commands run one at a time: one's rollback would undo the others' writes. */
  private savepoints: SerialQueue | undefined;
  /** Aborts when the attempt ends, so that a nested command that was not awaited is not committed in part. */
  private closing: LazySignal | undefined;
  /** The abort of a nested command that came too late for it to be undone on its own. */
  private lateAbort: AbortSignal | undefined;

  constructor(
    readonly runner: TransactionRunner,
    readonly parent: OpenTransaction | undefined,
    private readonly context: Context,
    /** The level that the outermost command has asked for. */
    readonly isolation: IsolationLevel | undefined,
  ) {}

  beforeCommit(work: () => unknown): void {
    if (this.isClosed) throw this.tooLate();
    this.beforeCommitWork.push(work);
  }

  afterEnd(work: EndWork): void {
    if (this.outcome === undefined) this.endWork.push(work);
    else if (this.outcome === 'committed' && this.parent) this.parent.afterEnd(work);
    else void this.runOrReport(work, this.outcome);
  }

  run(attempt: Next, message: unknown): Promise<unknown> {
    const { parent, context, runner } = this;
    if (parent) return (parent.savepoints ??= new SerialQueue()).add(() => this.transact(attempt, message));
    const transacting = this.transact(attempt, message);
    return runner.guardsStatements || !context.givenSignal ? transacting : this.unlessAbandoned(transacting);
  }

  private async transact(attempt: Next, message: unknown): Promise<unknown> {
    const { context, parent, runner } = this;
    this.refuseIfUnwanted();
    let outcome: Outcome = 'rolledBack';
    let calls = 0;
    const work = (handle: unknown): Promise<void> => {
      // A second call would reuse the first one's scoped dependencies and events.
      if (++calls === 1) return this.runAttempt(handle, attempt, message);
      return Promise.reject(new ConfigurationError(`${RUNNER} called its work twice. Leave retries to retry().`));
    };
    try {
      await runner.run(work, { parent: parent?.handle, context, isolation: parent ? undefined : this.isolation });
      if (!this.finished) {
        throw new ConfigurationError(`${RUNNER} resolved though its work had not. Await it, and rethrow.`);
      }
      outcome = 'committed';
      if (parent && context.aborted) parent.lateAbort = context.signal;
      return this.finished.result;
    } catch (error) {
      if (this.finished && !runner.isRollback?.(error)) outcome = 'unknown';
      throw error;
    } finally {
      this.outcome = outcome;
      if (this.endWork.length > 0) await this.runEndWork(outcome);
    }
  }

  private async runAttempt(handle: unknown, attempt: Next, message: unknown): Promise<void> {
    this.handle = handle;
    let result: unknown;
    try {
      this.refuseIfUnwanted();
      result = await this.untilUnwanted(attempt(message, this.context.with({ transaction: this })));
    } finally {
      this.close();
      if (this.savepoints) await this.savepoints.idle;
    }
    for (const step of this.beforeCommitWork) await step();
    this.refuseIfUnwanted();
    this.finished = { result };
  }

  /**
   * Ends the work when it is no longer wanted, if that is safe. With most ORMs it is not: after the rollback, the
   * handler's next statement would be committed on its own, or run in the transaction of another command.
   */
  private untilUnwanted(running: unknown): unknown {
    const { parent, context, runner } = this;
    if (!parent) {
      return runner.guardsStatements ? untilAborted(Promise.resolve(running), context.givenSignal) : running;
    }
    const attempt = Promise.resolve(running);
    const wanted = untilAborted(untilAborted(attempt, context.givenSignal), (parent.closing ??= new LazySignal()));
    if (runner.guardsStatements) return wanted;

    // A sender that went on beside the open savepoint would lose its writes to the rollback.
    const limit = ownTimeLimit(context);
    if (limit) limit.awaitsAttempt = true;
    return wanted.catch(async (error) => {
      const isAllAborted = (outermostOf(this) as OpenTransaction).context.aborted;
      if (isAllAborted || !isBlank(this.handle)) await attempt.catch(() => {});
      throw error;
    });
  }

  /** Lets the caller go after an abort, while the transaction waits for a handler that takes no notice. */
  private unlessAbandoned(transacting: Promise<unknown>): Promise<unknown> {
    const signal = this.context.givenSignal!;
    return new Promise((resolve, reject) => {
      const abandon = async (): Promise<void> => {
        if (this.finished || this.outcome) return;
        this.close();
        this.outcome = 'rolledBack';
        await this.runEndWork('rolledBack');
        reject(signal.reason);
      };
      // A handler that heeds the signal gets the time to end first.
      const unsubscribe = onAbort(signal, () => void setImmediate(abandon));
      transacting.then(
        (result) => (unsubscribe(), resolve(result)),
        (error) => (unsubscribe(), reject(error)),
      );
    });
  }

  private close(): void {
    this.isClosed = true;
    this.closing?.abort(this.tooLate());
  }

  private async runEndWork(outcome: Outcome): Promise<void> {
    for (const work of this.endWork.splice(0)) {
      if (outcome === 'committed' && this.parent) this.parent.afterEnd(work);
      else await beyondTimeLimit(this.context, () => this.runOrReport(work, outcome));
    }
  }

  private refuseIfUnwanted(): void {
    if (this.context.aborted) throw this.context.signal.reason;
    this.lateAbort?.throwIfAborted();
    if (this.parent?.isClosed) throw this.parent.tooLate();
  }

  private tooLate(): Error {
    return new Error(
      `The transaction of ${this.context.operation.name} ended before work that was nested in it. Await every nested send.`,
    );
  }

  private async runOrReport(work: EndWork, outcome: Outcome): Promise<void> {
    try {
      await work(outcome);
    } catch (error) {
      this.context.report(error);
    }
  }
}

/** The handle of a runner for state in memory, whose late writes undo themselves through `afterEnd`. */
function isBlank(handle: unknown): boolean {
  return handle === undefined || (isPlain(handle) && Object.keys(handle).length === 0);
}
