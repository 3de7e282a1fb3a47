import { expect } from 'chai';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { Cached, Idempotent, Named, Query, caching, exceptionHandling, idempotency, transaction } from 'cqs-pipeline';
import { fetchRoutes } from 'cqs-pipeline/fetch';
import { postgresIdempotencyStore, postgresTransactions } from 'cqs-pipeline/postgres';
import { redisCacheStore, redisIdempotencyStore } from 'cqs-pipeline/redis';
import { describeEachDatabase } from '../adapters/postgres/databases';
import { clientOn } from '../adapters/redis/clients';
import { busOf, operation } from '../support/buses';
import { describeWithRedis } from '../support/servers';

const SECRET = 'hunter2';

class User {
  name = 'ann';
  @Exclude() password = SECRET;
}
class Bound extends User {
  greet = () => this.name;
}
@Exclude()
class Card {
  @Expose({ name: 'last_4' }) last4 = '1234';
  number = SECRET;
}
class Profile extends User {
  since = new Date(0);
  cards = new Map([['main', new Card()]]);
  @Expose({ groups: ['admin'] }) notes = SECRET;
  @Transform(({ value }) => `${value.length} letters`) hint = SECRET;
  @Type(() => User) friends = [{ name: 'bob', password: SECRET }];
  @Type(() => Card) spare = Object.assign(new Card(), { charge() {} });
}
const maskedBy = (object) => Object.defineProperty(object, 'toJSON', { value: () => 'masked' });

const results = {
  profile: () => new Profile(),
  bound: () => new Set([new Bound()]),
  maskedData: () => [maskedBy({ token: SECRET })],
  maskedInstance: () => [maskedBy(Object.assign(new User(), { token: SECRET }))],
};

/** The body of a response is the same with the decorator as without it: on the first call, and from the store. */
function itAnswersAlike(mark: 'Cached' | 'Idempotent', decorators: () => any[], expectedRuns = 1) {
  for (const [kind, result] of Object.entries(results)) {
    it(`answers alike for ${kind}, under @${mark}`, async () => {
      let runs = 0;
      const marking =
        mark === 'Cached' ? { base: Query, marks: [Cached({ ttlMs: 60_000 })] } : { marks: [Idempotent()] };
      const [Bare, Stored] = [operation('Bare', result), operation('Stored', () => (runs++, result()), marking)];
      Named(kind)(Stored);
      const route = fetchRoutes(busOf([Bare, Stored], decorators()));
      const bodyOf = async (Message) => {
        const request = new Request('http://localhost/', { method: 'POST', headers: { 'idempotency-key': 'key' } });
        return (await route(Message)(request)).text();
      };
      const expected = await bodyOf(Bare);
      expect(expected).not.to.contain(SECRET);
      expect([await bodyOf(Stored), await bodyOf(Stored), runs]).to.eql([expected, expected, expectedRuns]);
    });
  }
}

describe('responses from memory', () => {
  // Each result holds a function, which no copy could stand in for, so none is cached.
  itAnswersAlike('Cached', () => [caching(), exceptionHandling({ onError() {} })], 2);
  itAnswersAlike('Idempotent', () => [idempotency()]);
});

describeWithRedis('responses from Redis', (server) => {
  const redis = clientOn(server);
  const options = () => ({ prefix: redis.prefix, timeoutMs: 15_000 });
  itAnswersAlike('Cached', () => [caching({ store: redisCacheStore(redis.client, options()) })]);
  itAnswersAlike('Idempotent', () => [idempotency({ store: redisIdempotencyStore(redis.client, options()) })]);
});

describeEachDatabase('responses from PostgreSQL', (database) => {
  before(() => postgresIdempotencyStore(database.client).migrate());
  itAnswersAlike('Idempotent', () => [
    idempotency({ store: postgresIdempotencyStore(database.client) }),
    transaction(postgresTransactions(database.client)),
  ]);
});
