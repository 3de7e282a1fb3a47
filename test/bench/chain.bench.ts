import assert from 'node:assert/strict';
import { IsInt } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { container } from 'tsyringe';
import { compare, cycling, record } from './measure';

// What the decorators themselves cost: the logger, the runner and the handlers do nothing.

const options = { principal: { id: 'user-1', permissions: ['notes'] } };
const inputs = Array.from({ length: 50 }, (_, id) => ({ id }));
const rowOf = (id) => ({ id, title: 'A note', author: 'ann', stars: 4, archived: false });
const four = () => [cqs.exceptionHandling(), cqs.authorization(), cqs.validation(), cqs.retry()];

class Saved extends cqs.DomainEvent {}
@cqs.Handles(Saved)
class Listener {
  handle() {}
}

async function contender(decorators, { Base = cqs.Command as any, marks = [] as any[], others = [] as any[] } = {}) {
  class Note extends Base {
    @IsInt() id: number;
  }
  class Handler {
    async handle({ id }) {
      return rowOf(id);
    }
  }
  Reflect.decorate([cqs.Handles(Note as any), cqs.Authorize('notes'), ...marks], Handler);
  const bus: any = cqs.createBus({
    handlers: [Handler, ...others],
    decorators: [...four(), ...decorators],
    container: container.createChildContainer(),
  });
  const send = (input) => bus.send(Note, input, options);
  for (const input of inputs) assert.deepEqual(await send(input), rowOf(input.id));
  return cycling(inputs, send);
}

async function main() {
  const silent = { info() {}, warn() {}, error() {} };
  const added = {
    timeout: () => cqs.timeout({ ms: 5000 }),
    circuitBreaker: () => cqs.circuitBreaker(),
    logging: () => cqs.logging({ logger: silent }),
    transaction: () => cqs.transaction({ run: (work) => work(undefined) }),
  };
  const contenders = { 'four decorators': await contender([]) };
  for (const [name, make] of Object.entries(added)) contenders[`and ${name}()`] = await contender([make()]);
  contenders['and a listener'] = await contender([], { others: [Listener] });
  const all = Object.values(added).map((make) => make());
  contenders['and all of these'] = await contender(all, { others: [Listener] });
  const cached = { Base: cqs.Query, marks: [cqs.Cached({ ttlMs: 3_600_000 })] };
  contenders['a hit in the memory cache'] = await contender([cqs.caching()], cached);

  const ns = await compare('The chain that production runs', contenders);
  record('production chain, time against four decorators', ns['and all of these'] / ns['four decorators'], 'x');
  record(
    'memory cache hit, time against four decorators',
    ns['a hit in the memory cache'] / ns['four decorators'],
    'x',
  );
}
void main();
