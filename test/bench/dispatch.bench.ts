import assert from 'node:assert/strict';
import { Scope, ValidationPipe } from '@nestjs/common';
import { ExponentialBackoff, handleType, retry as cockatielRetry } from 'cockatiel';
import * as cqs from 'cqs-pipeline';
import { Lifecycle, container, inject } from 'tsyringe';
import { mediatrSend, nestBus } from './dispatch-rivals';
import { compare, cycling, record } from './measure';
import { Order, invalidOrders, orders } from './order';
import { clerk, orderBus } from './order-bus';

const passing = (next) => (message, context) => next(message, context);
const awaiting = (next) => async (message, context) => await next(message, context);
const PassingBehaviour = () =>
  class {
    handle(_, next) {
      return next();
    }
  };
const AwaitingBehaviour = () =>
  class {
    async handle(_, next) {
      return await next();
    }
  };

const doubleHandler = () =>
  class {
    async handle({ value }) {
      return value * 2;
    }
    async execute({ value }) {
      return value * 2;
    }
  };

/** A scoped handler is a transient one with a scoped dependency. */
function ours(lifetime, count, wrap = passing) {
  class Double extends cqs.Command<number> {
    value = 21;
  }
  const Handler = doubleHandler();
  const own = container.createChildContainer().register('unit', class {}, { lifecycle: Lifecycle.ContainerScoped });
  if (lifetime === 'scoped') inject('unit')(Handler, undefined, 0);
  if (lifetime === 'singleton') own.registerSingleton(Handler);
  cqs.Handles(Double)(Handler);
  const decorators = Array.from({ length: count }, (_, at) => ({ name: `pass${at}`, wrap }));
  const [bus, message] = [cqs.createBus({ handlers: [Handler], decorators, container: own }), new Double()];
  return () => bus.send(message);
}

/** Nest ties a request scope to the command object, so a scoped call needs a new one. */
async function nest(scope = undefined) {
  class Double {
    value = 21;
  }
  const [bus, message] = [await nestBus([[Double, doubleHandler()]], scope), new Double()];
  return scope ? () => bus.execute(new Double()) : () => bus.execute(message);
}

async function checked(title, contenders, expected, baseline = undefined) {
  for (const [name, run] of Object.entries<any>(contenders)) assert.equal(await run(), expected, name);
  return compare(title, contenders, { baseline });
}

async function bareDispatch() {
  const [direct, message] = [new (doubleHandler())(), { value: 21 }];
  const contenders = {
    'direct call': () => direct.handle(message),
    '@nestjs/cqrs, singleton': await nest(),
    '@nestjs/cqrs, scoped': await nest(Scope.REQUEST),
  };
  for (const count of [0, 1, 4, 10]) {
    contenders[`mediatr-ts, ${count}`] = await mediatrSend(count, PassingBehaviour);
    for (const lifetime of ['singleton', 'transient', 'scoped'])
      contenders[`${lifetime}, ${count}`] = ours(lifetime, count);
  }
  contenders['mediatr-ts, 4 that await'] = await mediatrSend(4, AwaitingBehaviour);
  contenders['singleton, 4 that await'] = ours('singleton', 4, awaiting);

  const ns = await checked('Dispatch, by lifetime and number of decorators', contenders, 42, '@nestjs/cqrs, singleton');
  record('no decorators, time against Nest', ns['singleton, 0'] / ns['@nestjs/cqrs, singleton'], 'x');
  record('four decorators, speed against mediatr-ts', ns['mediatr-ts, 4'] / ns['singleton, 4'], 'x');
  record('the same with a transient handler', ns['mediatr-ts, 4'] / ns['transient, 4'], 'x');
  record('the same with decorators that await', ns['mediatr-ts, 4 that await'] / ns['singleton, 4 that await'], 'x');
}

async function wholePipeline() {
  const { principal } = clerk;
  const bus = orderBus();
  const send = (input) => bus.send(Order, input, { principal });

  class NestOrderHandler {
    async execute({ lines }) {
      return lines.length;
    }
  }
  const commands = await nestBus([[Order, NestOrderHandler]]);
  const pipe = new ValidationPipe({ transform: true, whitelist: true, forbidNonWhitelisted: true });
  const retrying = cockatielRetry(handleType(cqs.TransientError), {
    maxAttempts: 2,
    backoff: new ExponentialBackoff(),
  });
  async function execute(input) {
    if (!principal.permissions.includes('orders:write')) throw new Error('forbidden');
    const order = await pipe.transform(input, { type: 'body', metatype: Order });
    return retrying.execute(() => commands.execute(order));
  }

  for (const run of [send, execute]) for (const order of invalidOrders) await assert.rejects(run(order));
  const contenders = {
    'cqs-pipeline': cycling(orders, send),
    'Nest, ValidationPipe, cockatiel': cycling(orders, execute),
  };
  const ns = await checked('An order through authorization, validation, retry and error handling', contenders, 5);
  record('whole pipeline, speed against Nest', ns['Nest, ValidationPipe, cockatiel'] / ns['cqs-pipeline'], 'x');
}

async function main() {
  await bareDispatch();
  await wholePipeline();
}
void main();
