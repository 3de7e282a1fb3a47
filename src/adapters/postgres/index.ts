export type { PostgresClient } from './clients';
export { Database, type QueryResult } from './database';
export {
  postgresIdempotencyStore,
  type PostgresIdempotencyOptions,
  type PostgresIdempotencyStore,
} from './idempotency-store';
export { postgresTransactions, type PostgresTransactionOptions } from './transactions';
