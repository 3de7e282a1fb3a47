import { expect } from 'chai';
import { Cached, Idempotent, Invalidates, Query, caching, idempotency } from 'cqs-pipeline';
import { memoryCacheStore, memoryIdempotencyStore } from 'cqs-pipeline';
import { busOf, gate, operation } from '../../support/buses';

describe("a replay, while the first call's invalidation is on its way", () => {
  let balance: number;
  beforeEach(() => void (balance = 0));
  const Balance = operation('Balance', () => balance, { base: Query, marks: [Cached({ ttlMs: 60_000 })] });
  const Pay = operation('Pay', () => ++balance, { marks: [Idempotent(), Invalidates(Balance)] });
  const Order = operation('Order', (_, { send }) => send(Pay), { marks: [Idempotent()] });
  const call = { idempotencyKey: 'key' };

  it('invalidates what the command names', async () => {
    const [cache, records, sent, arrives] = [memoryCacheStore(), memoryIdempotencyStore(), gate(), gate()];
    const slow = { ...cache, invalidate: () => (sent.open(), arrives.opened as any) };
    const busOn = (store) => busOf([Balance, Pay], [caching({ store }), idempotency({ store: records })]);
    const [first, second] = [busOn(slow), busOn({ ...cache })];
    await second.send(Balance);
    const paying = first.send(Pay, {}, call);
    await sent.opened;
    expect([await second.send(Pay, {}, call), await second.send(Balance)]).to.eql([1, 1]);
    await (arrives.open(), paying);
  });

  it('invalidates what the commands that it sent name', async () => {
    const [cache, records] = [memoryCacheStore(), memoryIdempotencyStore()];
    const busOn = (store) => busOf([Balance, Pay, Order], [caching({ store }), idempotency({ store: records })]);
    const [first, second] = [busOn({ ...cache, invalidate: async () => {} }), busOn(cache)];
    await second.send(Balance);
    await first.send(Order, {}, call);
    expect(await second.send(Balance)).to.equal(0);
    expect([await second.send(Order, {}, call), await second.send(Balance)]).to.eql([1, 1]);
  });
});
