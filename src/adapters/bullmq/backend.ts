import type { QueueBase, RedisClient, RedisConnection, Worker } from 'bullmq';
import { bullmq } from './peers';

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

/** If it is closed before it has connected, a worker of BullMQ 5 sets a timer that holds the process for 30 s. */
export function dropLateTimer(worker: Worker): void {
  const drop = (): void =>
    void setImmediate(() => (worker as unknown as { stalledCheckStopper?(): void }).stalledCheckStopper?.());
  backendOf(worker).client.then(drop, drop);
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
    close(force) {
      // A reader of events copies a client that it is given, and then takes the copy for one that it must leave open.
      if (owner instanceof bullmq.QueueEvents)
        (connection as unknown as { _client?: RedisClient })._client?.disconnect();
      return connection.close(force);
    },
    isFinished: (id, withValue) => scripts.isFinished(id, withValue),
  };
}
