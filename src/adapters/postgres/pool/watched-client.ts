import type { EventEmitter } from 'node:events';
import type { Client, Pool, PoolClient, Submittable } from 'pg';
import { onAbort } from '../../../async';
import type { Signal } from '../drivers/driver';
import { checkOut } from '../drivers/pg';
import { queryOn, type Target } from './lease';

/** A real client of the pool, for use outside a transaction. An abort cancels its statement and closes it. */
export async function watchedClient(pool: Pool, signal: Signal): Promise<PoolClient> {
  const connection = await checkOut(pool, signal);
  let cursor: Submittable | undefined;
  const unsubscribe = onAbort(signal, () => {
    if (cursor) letEnd(cursor, connection.client);
    connection.interrupt(signal!.reason);
  });
  const target: Target = {
    run: (statement) => connection.query(statement),
    submit(submittable) {
      if (signal?.aborted) throw signal.reason;
      cursor = connection.client.query(submittable);
    },
  };
  const overrides: Record<string | symbol, unknown> = {
    __proto__: null,
    query: (given: string, ...rest: unknown[]) => queryOn(target, given, ...rest),
    release(destroy?: unknown) {
      unsubscribe();
      connection.release(!destroy);
    },
  };
  return new Proxy(connection.client, { get: (client, key) => overrides[key] ?? Reflect.get(client, key) });
}

/** pg-cursor closes by waiting for the server, even on a connection that has ended. Its reader would hang with it. */
function letEnd(cursor: Submittable, client: PoolClient): void {
  // A caller who leaves must not end the process, even if the stream has no listener.
  (cursor as Partial<EventEmitter>).on?.('error', () => {});
  const wire = (client as unknown as Client).connection;
  const answer = (): boolean => wire.emit('readyForQuery', {});
  client.once('end', () => {
    wire.on('newListener', (event) => event === 'readyForQuery' && setImmediate(answer));
    answer();
  });
}
