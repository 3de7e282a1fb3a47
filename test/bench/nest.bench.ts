import assert from 'node:assert/strict';
import { ValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { CommandBus } from '@nestjs/cqrs';
import { ExponentialBackoff, handleType, retry } from 'cockatiel';
import { Sender, TransientError } from 'cqs-pipeline';
import { compareServers } from './http-load';
import { compare, cycling, record } from './measure';
import { OurApp, PlaceOrder, StockApp, pipeOptions, principal } from './nest-apps';
import { Order, invalidOrders, orders } from './order';

const provided = async (App, token) => (await NestFactory.createApplicationContext(App, { logger: false })).get(token);

/** The Nest stack is that of the `dispatch` suite. */
async function dispatch() {
  const [commands, sender] = [await provided(StockApp, CommandBus), await provided(OurApp, Sender)];
  const pipe = new ValidationPipe(pipeOptions);
  const retrying = retry(handleType(TransientError), { maxAttempts: 2, backoff: new ExponentialBackoff() });
  async function execute(input) {
    if (!principal.permissions.includes('orders:write')) throw new Error('forbidden');
    const order = await pipe.transform(input, { type: 'body', metatype: Order });
    return retrying.execute(() => commands.execute(order));
  }
  const send = (input) => sender.send(PlaceOrder, input, { principal });
  const stock = 'Nest, ValidationPipe, cockatiel';

  // Before Node 24, the module's first call slows every promise of the process, and so the rival too.
  const alone = await compare("Nest's stack, before the module has run", { [stock]: cycling(orders, execute) });
  for (const run of [send, execute]) {
    assert.equal((await run(orders[0])).lines, 5);
    for (const order of invalidOrders) await assert.rejects(run(order));
  }
  const ns = await compare('An order through four decorators, with singleton providers', {
    PipelineModule: cycling(orders, send),
    [stock]: cycling(orders, execute),
  });
  record('dispatch, speed against Nest in the same process', ns[stock] / ns.PipelineModule, 'x');
  record('dispatch, speed against Nest before the module has run', alone[stock] / ns.PipelineModule, 'x');
}

async function main() {
  await dispatch();
  for (const platform of ['Express', 'Fastify']) {
    await compareServers(
      `stock Nest on ${platform}`,
      [`ValidationPipe and CommandBus on ${platform}`, ['nest-server.js', 'stock', platform]],
      [`Sender and four decorators on ${platform}`, ['nest-server.js', 'ours', platform]],
      31,
    );
  }
}
void main();
