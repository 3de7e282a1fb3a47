import type { Pool } from 'pg';
import { isThenable } from '../../../async';
import { ConfigurationError } from '../../../errors';
import type { Context } from '../../../pipeline';
import { ambient, withAmbient } from '../ambient';
import type { Driver, Signal } from '../drivers/driver';
import { drivers } from '../drivers/driver-of';
import { levelOf, type Level } from '../level';
import { joiningPool } from './joining-pool';

const sharings = new WeakMap<Driver, Sharing>();

/** One for each driver, so that an ORM joins the transactions of every runner on its pool. */
export function sharingOf(driver: Driver): Sharing {
  if (!sharings.has(driver)) sharings.set(driver, new Sharing(driver));
  return sharings.get(driver)!;
}

/** Makes calls and transactions ambient, from the moment that someone asks for the pool that joins them. */
export class Sharing {
  openTransactions = 0;
  private joining: Pool | undefined;

  constructor(private readonly driver: Driver) {}

  get pool(): Pool {
    if (this.joining) return this.joining;
    if (this.openTransactions > 0) {
      throw new ConfigurationError(
        'The pool of postgresTransactions() was first read while a command was running, too late to join its ' +
          'transaction. Read it at start-up, outside any factory: const { pool } = transactions.',
      );
    }
    this.joining = joiningPool(this.driver);
    drivers.set(this.joining, this.driver);
    return this.joining;
  }

  withinLevel<T>(context: Context, level: Level, work: () => T): T {
    return this.joining ? withAmbient({ signal: context.givenSignal, level }, work) : work();
  }

  withinCall(context: Context, signal: Signal, work: () => unknown): unknown {
    if (!this.joining) return work();
    // A runner that wraps this one may have handles of its own.
    const level = context.transaction && (levelOf(context.transaction.handle) ?? ambient()?.level);
    return withAmbient({ signal, level }, () => {
      const result = work();
      // A query builder starts where it is awaited, which would be outside. A method may give one on purpose.
      return context.operation.kind !== 'method' && isThenable(result) ? Promise.resolve(result) : result;
    });
  }
}
