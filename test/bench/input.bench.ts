import { IsInt, IsString } from 'class-validator';
import { schemaOf } from 'cqs-pipeline';
import {
  BY_HAND,
  contenders,
  INTERPRETED,
  OURS,
  ours,
  race,
  STOCK,
  throwing,
  verify,
  ZOD,
  type Parse,
} from './input-contenders';
import { compare, cycling, record } from './measure';
import { invalidOrders, Order, orderOf, orders, renames } from './order';

const [order] = orders as [any];
const withLine = (change: object) => ({ ...order, lines: [{ ...order.lines[0], ...change }] });

/** One fault each, so that a contender that skips any check is found out. */
const faultyOrders = [
  ...[
    { customerId: 'x' },
    { priority: 'urgent' },
    { isGift: 1 },
    { note: 'n'.repeat(201) },
    { lines: 5 },
    { extra: 1 },
  ].map((change) => ({ ...order, ...change })),
  ...[{ street: '' }, { city: 5 }, { zip: '1'.repeat(13) }, { extra: 1 }].map((change) => ({
    ...order,
    address: { ...order.address, ...change },
  })),
  ...[{ sku: 'abc' }, { quantity: 1.5 }, { quantity: 1001 }, { price: -1 }, { price: '1' }, { extra: 1 }].map(withLine),
];
const faultyRenames = [{ id: 0 }, { name: '' }, { isPublic: 'no' }, { extra: 1 }].map((change) => ({
  ...renames[0],
  ...change,
}));

function unrelatedClasses(count: number): (new () => object)[] {
  return Array.from({ length: count }, () => {
    class Unrelated {}
    IsString()(Unrelated.prototype, 'name');
    IsInt()(Unrelated.prototype, 'size');
    return Unrelated;
  });
}

/** The bytes that one call allocates. The young generation holds them all, so no collection hides any. */
function allocatedBy(parse: Parse, input: unknown): number {
  const samples = Array.from({ length: 9 }, () => {
    gc!();
    const before = process.memoryUsage().heapUsed;
    parse(input);
    return process.memoryUsage().heapUsed - before;
  });
  return samples.sort((a, b) => a - b)[4]!;
}

function planningMs(count: number): number {
  const classes = unrelatedClasses(count);
  const start = performance.now();
  for (const Class of classes) schemaOf(Class);
  return performance.now() - start;
}

async function main(): Promise<void> {
  const { order: all, flat } = await contenders();
  verify(all, orders, [...invalidOrders, ...faultyOrders]);
  verify(flat, renames, faultyRenames);

  const valid = await race('Valid order', all, orders, 25);
  record('Valid order, against stock', valid[STOCK] / valid[OURS], 'times as fast');
  record('Valid order, against compiled zod', valid[OURS] / valid[ZOD], 'times its time');
  record('Valid order without code generation, against stock', valid[STOCK] / valid[INTERPRETED], 'times as fast');

  await race('Flat command', flat, renames);

  const refusers = { ...all, 'cqs-pipeline, throwing': throwing(Order) };
  const invalid = await race(
    'Invalid order (hand-written code and arktype build no list of issues)',
    refusers,
    invalidOrders,
  );
  record('Invalid order, against stock', invalid[STOCK] / invalid[OURS], 'times as fast');

  record('Invalid order thrown, against stock', invalid[STOCK] / invalid['cqs-pipeline, throwing'], 'times as fast');

  const [thousand, tenThousand] = [1000, 10_000].map((lines) => JSON.parse(JSON.stringify(orderOf(1, lines))));
  verify(all, [tenThousand], []);
  await race('Order of 10,000 lines', all, [tenThousand], 3);
  const parse = all[OURS];
  const sizes = await compare('Growth', {
    '1,000 lines': () => parse(thousand),
    '10,000 lines': () => parse(tenThousand),
  });
  record('10,000 lines against 1,000', sizes['10,000 lines'] / sizes['1,000 lines'], 'times the time');
  record(
    '10,000 lines against 1,000',
    allocatedBy(parse, tenThousand) / allocatedBy(parse, thousand),
    'times the memory',
  );

  const schema = schemaOf(Order);
  const coerce = { coerce: ['customerId'] };
  await compare('Other ways in', {
    'plain data': cycling(orders, (input) => schema.parse(input)),
    'plain data, with a key to coerce': cycling(orders, (input) => schema.parse(input, coerce)),
    'an instance': cycling(
      orders.map((input) => schema.parse(input)),
      (input) => schema.parse(input),
    ),
  });

  // Classes cannot be unloaded, so the hand-written code, which they do not affect, links the two measurements.
  const trio = () => ({ [OURS]: ours(Order), [STOCK]: all[STOCK], [BY_HAND]: all[BY_HAND] });
  const without = await race('Valid order, no unrelated classes', trio(), orders, 25);
  unrelatedClasses(2000);
  const among = await race('Valid order, 2,000 unrelated classes', trio(), orders, 25);
  const slowdown = among[OURS] / among[BY_HAND] / (without[OURS] / without[BY_HAND]);
  record('With 2,000 unrelated classes', slowdown, 'times the time with none');

  console.log('\nStart-up');
  for (const count of [1000, 4000]) record(`Planning ${count} classes`, planningMs(count), 'ms');
}

void main();
