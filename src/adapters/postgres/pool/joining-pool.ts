import type { Pool, PoolClient } from 'pg';
import { ConfigurationError } from '../../../errors';
import { ambient, type Ambient } from '../ambient';
import type { Driver } from '../drivers/driver';
import { loadPg } from '../drivers/load-pg';
import type { Level } from '../level';
import { controlsIn } from './control-statements';
import { JoinedLease } from './joined-lease';
import { clientOver, queryOn, type Target } from './lease';
import { pgliteLease } from './pglite-lease';
import { warnOfBarePrisma } from './prisma';
import { watchedClient } from './watched-client';

type Connected = (error: unknown, client?: PoolClient, release?: (destroy?: Error | boolean) => void) => void;

/** A `Pool` of pg whose statements go to the transaction of the command that makes them. */
export function joiningPool(driver: Driver): Pool {
  const ownLevelOf = (call: Ambient | undefined): Level | undefined =>
    call?.level?.session.driver === driver ? call.level : undefined;

  const unleased: Target = {
    run(statement) {
      const call = ambient();
      const level = ownLevelOf(call);
      const signal = call?.signal;
      if (!level) return driver.query(statement, undefined, signal);
      if (signal?.aborted) return Promise.reject(signal.reason);
      return controlsIn(statement.text).length > 0
        ? Promise.reject(needsClient('A transaction'))
        : level.query(statement);
    },
    submit() {
      throw needsClient('A cursor or a stream');
    },
  };

  async function lend(): Promise<PoolClient> {
    const level = ownLevelOf(ambient());
    if (level) return clientOver(new JoinedLease(level));
    const signal = ambient()?.signal;
    const { pool } = driver;
    if (!pool) return clientOver(pgliteLease(driver, signal));
    return watchedClient(pool, signal);
  }

  let ending: Promise<void> | undefined;
  const overrides: Record<string | symbol, unknown> = {
    __proto__: null,
    query: (given: string, ...rest: unknown[]) => queryOn(unleased, given, ...rest),
    connect(callback?: Connected) {
      if (!callback) return lend();
      void lend().then(
        (client) => callback(undefined, client, client.release),
        (error) => callback(error, undefined, () => {}),
      );
    },
    // Several ORMs may share the pool, and each ends it.
    end(callback?: (error?: unknown) => void) {
      ending ??= driver.pool && !driver.pool.ending ? driver.pool.end() : Promise.resolve();
      return callback ? void ending.then(() => callback(), callback) : ending;
    },
  };
  // Prisma and Drizzle ask `instanceof Pool`, so PGlite gets a pool too, which never connects.
  return new Proxy(driver.pool ?? new (loadPg().Pool)(), {
    get(pool, key) {
      if (key === 'on') warnOfBarePrisma();
      return overrides[key] ?? Reflect.get(pool, key);
    },
    has(pool, key) {
      // The constructor of pg's pool asks its settings for this. The new pool would be outside every transaction.
      if (key === 'password') throw takenForSettings();
      return Reflect.has(pool, key);
    },
  });
}

const needsClient = (what: string): Error =>
  new ConfigurationError(`${what} needs a client of its own. Take one with pool.connect(), and not pool.query().`);

const takenForSettings = (): Error =>
  new ConfigurationError(
    'transactions.pool was taken for the settings of a new Pool, whose statements would join no transaction. Prisma ' +
      'does that if it has a copy of pg of its own. Run "npm ls pg", and upgrade or dedupe until there is one.',
  );
