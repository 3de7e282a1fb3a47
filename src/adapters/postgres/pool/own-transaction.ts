import { ConfigurationError } from '../../../errors';
import type { Level } from '../level';

/** An ORM's own transaction within a command: a savepoint, which lasts until the ORM or the command ends it. */
export interface OwnTransaction {
  readonly level: Level;
  /** Honours what follows BEGIN or SET TRANSACTION, or rejects. */
  setModes(modes: string): Promise<void>;
  commit(): Promise<void>;
  /** It never rejects, so that the ORM passes on the error that made it roll back. */
  rollback(): Promise<void>;
}

export function openOwnTransaction(home: Level): Promise<OwnTransaction> {
  return new Promise((opened, failed) => {
    const hold = (level: Level): Promise<void> =>
      new Promise((keep, drop) => {
        // One that is still open when its command ends is rolled back, so that half of it is never committed.
        const forget = home.onEnd(drop);
        opened({
          level,
          setModes: (modes) => setModes(level, modes),
          commit: () => (forget(), keep(), over),
          rollback: () => (forget(), drop(), over.catch(() => {})),
        });
      });
    const over = home.savepoint(hold, true);
    over.catch(failed);
  });
}

const ISOLATION = /isolation level (serializable|repeatable read|read (?:un)?committed)/;
const HONOURED = /read only|read write|not deferrable/g;

/** PostgreSQL treats the two alike. */
const effective = (isolation: string): string => isolation.replace('uncommitted', 'committed');

async function setModes(level: Level, modes: string): Promise<void> {
  const rest = modes.replace(ISOLATION, '').replace(HONOURED, '').trim();
  if (rest) {
    throw new ConfigurationError(
      `An ORM's own transaction asks for "${rest}", but within a command it is a savepoint, which cannot have that.`,
    );
  }
  const wanted = ISOLATION.exec(modes)?.[1];
  if (wanted) {
    const { rows } = await level.query('SHOW transaction_isolation');
    const actual = (rows[0] as { transaction_isolation: string }).transaction_isolation;
    if (effective(wanted) !== effective(actual)) {
      throw new ConfigurationError(
        `An ORM's own transaction asks for the isolation level ${wanted}, but it is a savepoint in a command that runs ` +
          `at ${actual}. Put @Isolation('${effective(wanted)}') on the command's handler, or ask for no level.`,
      );
    }
  }
  // It holds until the savepoint ends.
  if (modes.includes('read only')) await level.query('SET TRANSACTION READ ONLY');
}
