import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { busWith, operations } from './dispatch-operations';
import { compare, cycling, record } from './measure';

const options = { principal: { id: 'user-1' } };

async function dispatch() {
  const sending = (bus, count) =>
    cycling(operations.slice(0, count), ({ Double }) => bus.send(Double, { value: 21 }, options));
  const one = { 'one handler': sending(busWith(1), 1), 'one of 1,000': sending(busWith(1000), 1) };
  const all = {
    'each of 1,000 in turn': sending(busWith(1000), 1000),
    'the same classes, with no bus': cycling(operations, ({ Double, DoubleHandler }) =>
      new DoubleHandler().handle(Object.assign(new Double(), { value: 21 })),
    ),
  };
  for (const run of Object.values({ ...one, ...all }))
    for (let call = 0; call < 1000; call++) assert.equal(await run(), 42);
  const ns = await compare('Dispatch through the four decorators, by size of the bus', one, { rounds: 15 });
  record('1,000 handlers, time against one', ns['one of 1,000'] / ns['one handler'], 'x');
  await compare('Dispatch over 1,000 classes in turn', all);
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
