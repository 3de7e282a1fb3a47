import type { QueryConfig } from 'pg';
import { SerialQueue, onAbort } from '../../../async';
import type { Reply } from '../clients';
import type { Connection, Driver, Signal } from '../drivers/driver';
import { noCursors } from '../drivers/pglite-as-pg';
import { controlsIn } from './control-statements';
import type { Lease } from './lease';

/**
 * A client on PGlite, outside a command. It takes the one connection only from BEGIN to COMMIT, as an ORM may hold
 * several clients at once.
 */
export function pgliteLease(driver: Driver, signal: Signal): Lease {
  const queue = new SerialQueue();
  let reserved: Connection | undefined;

  async function giveBack(): Promise<void> {
    await reserved?.release(false);
    reserved = undefined;
  }

  async function run(statement: QueryConfig): Promise<Reply> {
    if (signal?.aborted) throw signal.reason;
    const kinds = controlsIn(statement.text).map(({ kind }) => kind);
    if (kinds.includes('begin')) reserved ??= await driver.connect(signal);
    if (!reserved) return driver.query(statement, undefined, signal);
    try {
      return await reserved.query(statement);
    } finally {
      if (kinds.at(-1) === 'commit' || kinds.at(-1) === 'rollback') await giveBack();
    }
  }

  const unsubscribe = onAbort(signal, () => void queue.add(giveBack));
  return {
    run: (statement) => queue.add(() => run(statement)),
    submit() {
      throw noCursors();
    },
    release() {
      unsubscribe();
      void queue.add(giveBack);
    },
  };
}
