import type { Client, Pool } from 'pg';
import type { Db } from 'pg-boss';

const RECONNECT_MS = 1000;
const QUERY_TIMEOUT_MS = 3000;

/**
 * A worker's connection beside the pool. It listens for new jobs, and it carries heartbeats, which must get through
 * while slow jobs hold every connection of the pool. While it is down, the pool stands in and the worker only polls.
 */
export class OwnConnection implements Db {
  private client: Client | undefined;
  private isReady = false;
  private isClosed = false;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly pool: Pool,
    private readonly fallback: Db,
    private readonly report: (error: unknown) => void,
  ) {}

  async executeSql(text: string, values?: unknown[]): ReturnType<Db['executeSql']> {
    const { client } = this;
    try {
      if (this.isReady)
        return await client!.query({ text, values, query_timeout: QUERY_TIMEOUT_MS } as { text: string });
    } catch (error) {
      client!.emit('error', error);
    }
    return this.fallback.executeSql(text, values);
  }

  readonly listen: NonNullable<Db['listen']> = async (channel, onNotification) => {
    const connect = async (): Promise<void> => {
      const { Client: PoolsClient, options } = this.pool as Pool & { Client: typeof Client };
      const client = (this.client = new PoolsClient(options));
      const drop = (error: unknown): void => {
        if (this.client !== client || this.isClosed) return;
        this.report(error);
        this.disconnect();
        this.retry = setTimeout(() => void connect(), RECONNECT_MS);
      };
      client.on('error', drop).on('notification', ({ payload }) => onNotification(payload!));
      try {
        await client.connect();
        await client.query(`LISTEN ${client.escapeIdentifier(channel)}`);
        this.isReady = this.client === client;
      } catch (error) {
        drop(error);
      }
    };
    await connect();
    return { close: () => this.close() };
  };

  private async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.retry);
    await this.disconnect();
  }

  private disconnect(): Promise<void> | undefined {
    const { client } = this;
    this.client = undefined;
    this.isReady = false;
    return client?.end().catch(() => {});
  }
}
