import type { QueryConfig, Submittable } from 'pg';
import { SerialQueue } from '../../../async';
import { ConfigurationError } from '../../../errors';
import { ambient } from '../ambient';
import type { Reply } from '../clients';
import type { Statement } from '../drivers/driver';
import { noCursors } from '../drivers/pglite-as-pg';
import type { Level } from '../level';
import { controlsIn, type Control } from './control-statements';
import { runInSteps } from './cursor-steps';
import type { Lease } from './lease';
import { openOwnTransaction, type OwnTransaction } from './own-transaction';

/** A client that was taken within a command. It belongs to that command's transaction, which it can never end. */
export class JoinedLease implements Lease {
  private own: OwnTransaction | undefined;
  /** Why BEGIN failed. The statements after it are told, as Knex would swallow the error of BEGIN itself. */
  private failure: { readonly error: unknown } | undefined;
  /** A caller need not await BEGIN before it sends the next statement. */
  private readonly order = new SerialQueue();

  constructor(private readonly home: Level) {}

  run(statement: QueryConfig): Promise<Reply> {
    const [control] = controlsIn(statement.text);
    return control ? this.order.add(() => this.obey(control, statement)) : this.send(statement);
  }

  submit(submittable: Submittable): void {
    if (!this.home.session.driver.pool) throw noCursors();
    runInSteps(submittable, (step) => this.send(step));
  }

  release(): void {
    void this.order.add(() => this.end('rollback'));
  }

  /** The turn is not kept while the statement waits, as it may wait for a nested command that uses this client. */
  private async send(statement: Statement): Promise<Reply> {
    await this.order.idle;
    if (this.failure) throw this.failure.error;
    const { signal, level } = ambient() ?? {};
    if (signal?.aborted && level?.session === this.home.session) throw signal.reason;
    return this.level.query(statement);
  }

  /** A nested command that was handed the client uses it in its own savepoint. */
  private get level(): Level {
    const base = this.own?.level ?? this.home;
    const current = ambient()?.level;
    return current?.isWithin(base) ? current : base;
  }

  private async obey({ kind, modes, isAlone }: Control, statement: QueryConfig): Promise<Reply> {
    if (kind === 'other' || !isAlone) {
      throw new ConfigurationError(
        "A statement would end or change the command's transaction, so it was not run. Within a command, send " +
          'BEGIN, COMMIT, ROLLBACK and savepoints each by itself, and leave out AND CHAIN and PREPARE TRANSACTION.',
      );
    }
    if (kind === 'begin') await this.begin(modes);
    else if (kind === 'commit' || kind === 'rollback') await this.end(kind);
    else if (this.failure) throw this.failure.error;
    else if (!this.own)
      throw new ConfigurationError('A savepoint or SET TRANSACTION needs a BEGIN on its client first.');
    else if (kind === 'set') await this.own.setModes(modes);
    else {
      const { level } = this;
      const reply = await level.query(statement);
      if (kind === 'rollback to') level.noteRollback();
      return reply;
    }
    return { command: kind.toUpperCase(), rowCount: null, rows: [], fields: [] } as Reply;
  }

  private async begin(modes: string): Promise<void> {
    // PostgreSQL too only warns of a second BEGIN.
    if (this.own || this.failure) return;
    try {
      this.own = await openOwnTransaction(this.level);
      await this.own.setModes(modes);
    } catch (error) {
      await this.end('rollback');
      this.failure = { error };
    }
  }

  private async end(how: 'commit' | 'rollback'): Promise<void> {
    const { own, failure } = this;
    this.own = this.failure = undefined;
    if (failure && how === 'commit') throw failure.error;
    await own?.[how]();
  }
}
