import assert from 'node:assert/strict';
import { compare, cycling, record } from './measure';
import { Order, invalidOrders, orders } from './order';
import { clerk, orderBus } from './order-bus';

// Refusals are what floods a server, so they are timed against the valid call through the same four decorators.

const bus = orderBus();
const guest = { principal: { id: 'user-2', permissions: [] } };
const withOneFault = JSON.parse(JSON.stringify(orders.map((order) => ({ ...order, express: 'yes' }))));

const calls: [name: string, inputs: object[], options: object, code?: string, issues?: number][] = [
  ['valid', orders, clerk],
  ['not signed in', orders, {}, 'unauthenticated'],
  ['forbidden', orders, guest, 'forbidden'],
  ['one issue', withOneFault, clerk, 'invalid_input', 1],
  ['three issues', invalidOrders, clerk, 'invalid_input', 3],
];

async function main() {
  const contenders = {};
  for (const [name, inputs, options, code, issues] of calls) {
    const send = (input) => bus.trySend(Order, input, options);
    for (const input of inputs) {
      const { error }: any = await send(input);
      assert.deepEqual([error?.code, error?.issues?.length], [code, issues], name);
    }
    contenders[name] = cycling(inputs, send);
  }
  contenders['one issue, thrown by send'] = cycling(withOneFault, (input) =>
    bus.send(Order, input, clerk).catch((error) => error),
  );
  const ns = await compare('An order through trySend and four decorators', contenders);
  for (const [name] of calls.slice(1)) record(`${name}, time against a valid call`, ns[name] / ns['valid'], 'x');
}
void main();
