import { EventEmitter } from 'node:events';
import type { PoolClient, QueryConfig, Submittable } from 'pg';
import type { Reply } from '../clients';
import { isSubmittable } from '../drivers/driver';
import { loadPg } from '../drivers/load-pg';

/** Where the statements of an ORM go. */
export interface Target {
  run(statement: QueryConfig): Promise<Reply>;
  /** Starts a cursor or a stream, or throws if it cannot. */
  submit(submittable: Submittable): void;
}

/** What stands behind a client that the pool has lent. */
export interface Lease extends Target {
  release(isClean: boolean): void;
}

type Callback = (error: unknown, reply?: Reply) => void;
type Config = QueryConfig & { callback?: Callback };

/** pg's `query` in all its forms: a text, a config or a submittable, with a promise or a callback. */
export function queryOn(target: Target, given: string | Config | Submittable, ...rest: unknown[]): unknown {
  if (isSubmittable(given)) {
    target.submit(given);
    return given;
  }
  // The text and values of a tagged template are getters, which a copy leaves out. V8 is slow to add to a spread.
  const statement: Config = typeof given === 'string' ? { text: given } : Object.assign({ text: given.text }, given);
  statement.values = ((typeof rest[0] !== 'function' && rest[0]) || (given as Config).values) as unknown[] | undefined;
  const callback =
    (rest.find((argument) => typeof argument === 'function') as Callback | undefined) ?? statement.callback;
  const replying = target.run(statement);
  if (!callback) return replying;
  void replying.then((reply) => callback(null, reply), callback);
  return undefined;
}

/** A client of pg's pool, as far as that can be had without a connection of its own. */
export function clientOver(lease: Lease): PoolClient {
  return Object.assign(new EventEmitter(), {
    query: (given: string, ...rest: unknown[]) => queryOn(lease, given, ...rest),
    release: (destroy?: unknown) => lease.release(!destroy),
    escapeIdentifier: (name: string) => loadPg().escapeIdentifier(name),
    escapeLiteral: (text: string) => loadPg().escapeLiteral(text),
  }) as unknown as PoolClient;
}
