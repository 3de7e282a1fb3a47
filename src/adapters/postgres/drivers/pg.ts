import type { Pool, PoolClient } from 'pg';
import { isThenable, onAbort } from '../../../async';
import { outsideAnyCall } from '../ambient';
import type { PgPool, Reply } from '../clients';
import { isReadTimeout, withCallersStack } from '../failures';
import { cancelStatement, type Backend } from './cancel';
import { isSubmittable, type Connection, type Driver, type Signal, type Statement } from './driver';

export function pgDriver(given: PgPool): Driver {
  const pool = given as Pool;
  return {
    pool,
    connect: (signal) => checkOut(pool, signal),
    async query(statement, values, signal) {
      // pg's own way would leave a statement running after its query_timeout.
      if (!signal && !pool.options?.query_timeout) return outsideAnyCall(() => pool.query(statement as string, values));
      const connection = await checkOut(pool, signal);
      const unsubscribe = onAbort(signal, () => connection.interrupt(signal!.reason));
      let isClean = false;
      try {
        const reply = await connection.query(statement, values);
        isClean = true;
        return reply;
      } catch (error) {
        throw withCallersStack(error);
      } finally {
        unsubscribe();
        connection.release(isClean);
      }
    },
  };
}

export function checkOut(pool: Pool, signal: Signal): Promise<PgConnection> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw signal.reason;
    const unsubscribe = onAbort(signal, () => reject(signal!.reason));
    let isAnswered = false;
    function answer(error: unknown, client?: PoolClient): void {
      if (isAnswered) return;
      isAnswered = true;
      unsubscribe();
      if (!client) reject(error);
      // A pool cannot forget a request, so a connection that comes too late goes straight back.
      else if (signal?.aborted) client.release();
      else resolve(new PgConnection(client, pool));
    }
    // Only a callback gets the client in time to hear an error that the driver has read already.
    const promised = outsideAnyCall(() => pool.connect(answer)) as Promise<PoolClient> | undefined;
    // A pool that wraps pg's may know no callbacks.
    promised?.then((client) => answer(undefined, client), answer);
  });
}

export class PgConnection implements Connection {
  isLost = false;
  private isReleased = false;
  private interruption: { readonly reason: unknown } | undefined;
  /** The rejecters of the statements that the server has not answered. */
  private readonly running = new Set<(reason: unknown) => void>();
  private readonly onError = (): void => void (this.isLost = true);

  constructor(
    readonly client: PoolClient,
    private readonly pool: Pool,
  ) {
    // The pool does not listen to a client that is checked out, and an 'error' that nobody hears ends the process.
    client.on('error', this.onError);
  }

  query(statement: Statement, values?: unknown[]): Promise<Reply> {
    const { client, running, interruption } = this;
    return new Promise((resolve, reject) => {
      if (interruption) throw interruption.reason;
      const answer = (error: unknown, reply?: Reply): void => {
        if (error && isReadTimeout(error)) return this.interrupt(error);
        running.delete(reject);
        if (error) reject(error);
        else resolve(reply!);
      };
      // A callback spares three promises, each of which AsyncLocalStorage makes dear.
      const given: unknown = isSubmittable(statement)
        ? client.query(statement as never, answer)
        : client.query(statement as string, values!, answer);
      running.add(reject);
      // A client that wraps pg's may know no callbacks.
      if (isThenable(given)) given.then((reply) => reply && answer(null, reply as Reply), answer);
    });
  }

  interrupt(reason: unknown): void {
    this.interruption ??= { reason };
    for (const reject of this.running) reject(reason);
    this.end(false, this.running.size > 0 || (this.client as Backend).readyForQuery === false);
  }

  release(isClean: boolean): void {
    this.end(isClean, !isClean && this.running.size > 0);
  }

  private end(isClean: boolean, cancels: boolean): void {
    if (this.isReleased) return;
    this.isReleased = true;
    const giveBack = (): void => {
      outsideAnyCall(() => this.client.release(!isClean));
      this.client.off('error', this.onError);
    };
    if (cancels) void cancelStatement(this.client as Backend, this.pool.options).then(giveBack);
    else giveBack();
  }
}
