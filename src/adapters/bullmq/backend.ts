import type { QueueBase, RedisClient, RedisConnection } from 'bullmq';

/** What the adapter needs of the connection behind a queue, a worker or a reader of events. */
export interface Backend {
  readonly client: Promise<RedisClient>;
  readonly connection: Pick<RedisConnection, 'disconnect'>;
  on(event: 'ready', listener: () => void): unknown;
  close(force: boolean): Promise<void>;
  isFinished(id: string, withValue: true): Promise<unknown>;
}

/** BullMQ 5 has no backend, and keeps the same parts in two protected fields. */
interface Version5 {
  readonly connection: RedisConnection;
  readonly scripts: Pick<Backend, 'isFinished'>;
}

export function backendOf(owner: Pick<QueueBase, 'name'> & { getBackend?(): unknown }): Backend {
  if (owner.getBackend) return owner.getBackend() as Backend;
  const { connection, scripts } = owner as unknown as Version5;
  return {
    connection,
    get client() {
      return connection.client;
    },
    on: (event, listener) => connection.on(event, listener),
    close: (force) => connection.close(force),
    isFinished: (id, withValue) => scripts.isFinished(id, withValue),
  };
}
