import { memoryIdempotencyStore } from 'cqs-pipeline';
import { postgresIdempotencyStore, postgresTransactions } from 'cqs-pipeline/postgres';
import { redisIdempotencyStore } from 'cqs-pipeline/redis';
import { describeEachDatabase } from '../../adapters/postgres/databases';
import { clientOn } from '../../adapters/redis/clients';
import { describeWithRedis } from '../../support/servers';
import { emptyRunner, idempotencyContract } from './contract';

for (const [manner, runner] of [
  ['with no transaction', undefined],
  ['in a transaction', emptyRunner],
] as const) {
  describe(`idempotency in memory, ${manner}`, () => {
    idempotencyContract(() => ({ store: memoryIdempotencyStore(), runner }));
  });

  describeWithRedis(`idempotency on Redis, ${manner}`, (server) => {
    const redis = clientOn(server);
    idempotencyContract(() => ({
      store: redisIdempotencyStore(redis.client, { prefix: redis.prefix, timeoutMs: 15_000 }),
      runner,
    }));
  });
}

describeEachDatabase('idempotency', (database) => {
  before(() => postgresIdempotencyStore(database.client).migrate());
  for (const isolation of ['read committed', 'serializable'] as const) {
    describe(isolation, () => {
      idempotencyContract(() => ({
        store: postgresIdempotencyStore(database.client),
        runner: postgresTransactions(database.client, { isolation }),
      }));
    });
  }
});
