import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { IsIn } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Lifecycle, scoped } from 'tsyringe';
import { record } from './measure';

const DISPATCHES = 2_000_000;
const BATCH = 1000;
const PLOTS = ['works', 'nests', 'publishes', 'refuses', 'breaks', 'flakes', 'aborts', 'hangs'];

@scoped(Lifecycle.ContainerScoped)
class Unit {
  static open = 0;
  constructor() {
    Unit.open++;
  }
  dispose() {
    Unit.open--;
  }
}

class Done extends cqs.DomainEvent {}
@cqs.Handles(Done)
class DoneHandler {
  handle() {}
}

class Work extends cqs.Command<unknown> {
  @IsIn(PLOTS) plot: string;
}
@cqs.Handles(Work)
@cqs.Authorize()
class WorkHandler {
  constructor(readonly unit: Unit) {}

  async handle({ plot }, { send, publish, attempt, signal }) {
    if (plot === 'nests') return send(Work, { plot: 'works' });
    if (plot === 'publishes') return publish(new Done());
    if (plot === 'refuses') throw new cqs.ConflictError();
    if (plot === 'breaks') throw new Error('broken');
    if (plot === 'flakes' && attempt === 1) throw new cqs.TransientError();
    if (plot === 'hangs')
      await new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
    if (plot !== 'aborts') return;
    const controller = new AbortController();
    const nested = send(Work, { plot: 'hangs' }, { signal: controller.signal });
    controller.abort('aborted');
    await nested.catch((reason) => assert.equal(reason, 'aborted'));
  }
}

async function main() {
  const bus = cqs.createBus({
    handlers: [WorkHandler, DoneHandler],
    decorators: [
      cqs.exceptionHandling({ onError() {} }),
      cqs.authorization(),
      cqs.validation(),
      cqs.retry({ delayMs: 1 }),
      cqs.timeout({ ms: 60_000 }),
    ],
  });
  const { signal } = new AbortController();
  const options = { principal: { id: 'user-1' }, signal };
  const plots = [...PLOTS.slice(0, -1), 'invalid'];
  const outcomes = new Map();
  const heaps = [];
  for (let sent = BATCH; sent <= DISPATCHES; sent += BATCH) {
    const batch = Array.from({ length: BATCH }, (_, at) =>
      bus.trySend(Work, { plot: plots[at % plots.length] }, options),
    );
    for (const { error } of await Promise.all(batch)) outcomes.set(error?.code, (outcomes.get(error?.code) ?? 0) + 1);
    if (sent % (DISPATCHES / 10) !== 0) continue;
    globalThis.gc();
    heaps.push(process.memoryUsage().heapUsed / 2 ** 20);
  }
  const eighths = [undefined, 'conflict', 'unexpected', 'invalid_input'].map(
    (code) => (outcomes.get(code) * 8) / DISPATCHES,
  );
  assert.deepEqual(eighths, [5, 1, 1, 1]);

  console.log(
    `\nHeap in MiB after each tenth of ${DISPATCHES} mixed dispatches: ${heaps.map((heap) => heap.toFixed(2)).join(' ')}`,
  );
  record('growth after the first tenth', heaps.at(-1) - heaps[0], 'MiB');
  record('listeners left on the signal', getEventListeners(signal, 'abort').length, '');
  record('timers left', process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length, '');
  record('scopes left open', Unit.open, '');
}
void main();
