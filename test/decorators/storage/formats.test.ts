import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Cached, Idempotent, Named, Query, caching, idempotency, transaction } from 'cqs-pipeline';
import { postgresIdempotencyStore, postgresTransactions } from 'cqs-pipeline/postgres';
import { redisCacheStore, redisIdempotencyStore } from 'cqs-pipeline/redis';
import { digestOf, readValue, writeValue } from '../../../src/values';
import { describeEachDatabase } from '../../adapters/postgres/databases';
import { clientOn } from '../../adapters/redis/clients';
import { busOf, operation, rejectionOf, warningsOf } from '../../support/buses';
import { describeWithRedis } from '../../support/servers';
import { EVERY_KIND } from './every-kind';

const fixture = (name) => readFileSync(join(__dirname, '../../../../test/decorators/storage/fixtures', name), 'utf8');

const input = { to: { bank: 'b', account: 'a' }, amount: 5 };
const call = { principal: { id: 'ann', tenant: 'acme' }, idempotencyKey: 'key-1', locale: 'de' };
const Pay = operation('Pay', () => 'ran', { marks: [Idempotent()] });
const Payment = operation('Payment', () => 'ran', { base: Query, marks: [Cached({ ttlMs: 60_000 })] });
Named('pay')(Pay);
Named('payment')(Payment);

describe('version 1 of a stored value', () => {
  it('is read, and still written', () => {
    expect(readValue(fixture('value.v1.json'))).to.eql(EVERY_KIND());
    expect(JSON.parse(writeValue(EVERY_KIND(), false))).to.eql(JSON.parse(fixture('value.v1.json')));
  });

  it('is not mistaken for another', () => {
    expect(() => readValue('{"version":2,"value":1}')).to.throw('has the format version 2, not 1');
    expect(() => readValue('{"version":1,"value":{"$":"constructor"}}')).to.throw('the unknown tag "constructor"');
  });

  it('has the same digest for every kind of input', () => {
    expect(digestOf(EVERY_KIND())).to.equal('6c50102cd6f32fdbb103df0ba7d7e01674673199b0ecb396aa1d0c241e282a23');
    expect(digestOf(EVERY_KIND(), 'typed')).to.equal(
      '5498d36c19b83ba5f346d418b6bc9407f666eff85f89606cdddf562bfcfcc342',
    );
  });
});

describeEachDatabase('version 1 of the idempotency table', (database) => {
  it('is left alone by the migration and replayed, and a later version is not run again', async () => {
    const { client } = database;
    for (const statement of fixture('postgres.v1.sql').split(';\n')) await client.query(statement);
    const store = postgresIdempotencyStore(client);
    await store.migrate();
    const bus = busOf([Pay], [idempotency({ store }), transaction(postgresTransactions(client))]);
    expect(await bus.send(Pay, input, call)).to.eql({ paidAt: new Date(0) });

    await client.query('UPDATE cqs_idempotency SET format_version = 2');
    expect((await rejectionOf(bus.send(Pay, input, call))).message).to.equal(
      'A record in "cqs_idempotency" has the format version 2. Upgrade cqs-pipeline.',
    );
  });
});

describeWithRedis('version 1 of the keys in Redis', (server) => {
  const redis = clientOn(server);
  const { record, cache } = JSON.parse(fixture('redis.v1.json'));
  const options = () => ({ prefix: redis.prefix, timeoutMs: 15_000 });

  it('waits for a claim, replays a record, and does not run again for a later version', async () => {
    const bus = busOf([Pay], [idempotency({ store: redisIdempotencyStore(redis.client, options()) })]);
    await redis.client.set(redis.prefix + record.key, record.claim);
    const waiting = bus.send(Pay, input, call);
    await redis.client.ping();
    await redis.client.set(redis.prefix + record.key, record.value);
    expect(await waiting).to.eql({ paidAt: new Date(0) });

    await redis.client.set(redis.prefix + record.key, '{"version":2}');
    expect((await rejectionOf(bus.send(Pay, input, call))).message).to.contain('has the format version 2');
  });

  it('serves a cache entry, and replaces one that it cannot read', async () => {
    const bus = busOf([Payment], [caching({ store: redisCacheStore(redis.client, options()) })]);
    await redis.client.hset(redis.prefix + cache.key, cache.fields);
    expect(await bus.send(Payment, input, call)).to.eql({ paidAt: new Date(0) });

    await redis.client.hset(redis.prefix + cache.key, Object.keys(cache.fields)[1], '32472144000000:{"version":2}');
    const warnings = await warningsOf(async () => expect(await bus.send(Payment, input, call)).to.equal('ran'));
    expect(warnings[0].detail).to.contain('payment was not cached because of its stored entry');
    expect((await redis.client.hvals(redis.prefix + cache.key)).join()).to.contain('{"version":1,"value":"ran"}');
  });
});
