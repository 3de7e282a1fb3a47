export type { PostgresClient } from './clients';
export { Database, type QueryResult } from './database';
export {
  postgresIdempotencyStore,
  type PostgresIdempotencyOptions,
  type PostgresIdempotencyStore,
} from './idempotency-store';
export { prismaExtension } from './pool/prisma';
export { postgresTransactions, type PostgresTransactionOptions, type PostgresTransactions } from './transactions';
