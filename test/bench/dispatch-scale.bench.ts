import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { Command, Handles, createBus } from 'cqs-pipeline';
import { singleton } from 'tsyringe';
import { busWith, operations } from './dispatch-operations';
import { nestBus } from './dispatch-rivals';
import { compare, cycling, record } from './measure';

const options = { principal: { id: 'user-1' } };

/** Ours and Nest's, with 1,000 singleton handlers and no pipeline. */
async function bareBuses() {
  const pairs = Array.from({ length: 1000 }, () => {
    class Double extends Command<number> {
      value = 21;
    }
    @Handles(Double)
    @singleton()
    class DoubleHandler {
      async handle({ value }) {
        return value * 2;
      }
      async execute({ value }) {
        return value * 2;
      }
    }
    return [Double, DoubleHandler];
  });
  const messages = pairs.map(([Double]) => new Double());
  const [ours, nest] = [createBus({ handlers: pairs.map(([, Handler]) => Handler) }), await nestBus(pairs)];
  return {
    'no decorators': cycling(messages, (message) => ours.send(message)),
    '@nestjs/cqrs': cycling(messages, (message) => nest.execute(message)),
  };
}

async function dispatch() {
  const sending = (bus, count) =>
    cycling(operations.slice(0, count), ({ Double }) => bus.send(Double, { value: 21 }, options));
  const one = { 'one handler': sending(busWith(1), 1), 'one of 1,000': sending(busWith(1000), 1) };
  const all = { 'four decorators': sending(busWith(1000), 1000), ...(await bareBuses()) };
  for (const run of Object.values({ ...one, ...all }))
    for (let call = 0; call < 1000; call++) assert.equal(await run(), 42);
  const ns = await compare('Dispatch through the four decorators, by size of the bus', one, { rounds: 31 });
  record('1,000 handlers, time against one', ns['one of 1,000'] / ns['one handler'], 'x');
  await compare('Dispatch over 1,000 classes in turn', all, { baseline: '@nestjs/cqrs', turnMs: 400 });
}

async function startUp() {
  const program = ['-r', 'reflect-metadata', require.resolve('./dispatch-operations')];
  const firstMs = (count) => Number(execFileSync(process.execPath, [...program, count], { encoding: 'utf8' }));
  const rounds = Array.from({ length: 7 }, () => [firstMs('100'), firstMs('1000')]);
  const [few, many] = [0, 1].map((at) => rounds.map((round) => round[at]).sort((a, b) => a - b)[3]);
  console.log('\ncreateBus, as the first of a process');
  record('first createBus for 100', few, 'ms');
  record('first createBus for 1,000', many, 'ms');
  record('first createBus for 1,000, time against 100', many / few, 'x');

  const again = await compare(
    'createBus, again and again',
    { '100 handlers': () => busWith(100), '1,000 handlers': () => busWith(1000) },
    { turnMs: 400 },
  );
  record('repeated createBus for 1,000, time against 100', again['1,000 handlers'] / again['100 handlers'], 'x');
}

void dispatch().then(startUp);
