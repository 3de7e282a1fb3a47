import { Queue, Worker } from 'bullmq';
import { Authorize, Command, Handles, Named, createBus, fieldsOf } from 'cqs-pipeline';
import { authorization, exceptionHandling, retry, validation } from 'cqs-pipeline';
import { createQueue, createWorker } from 'cqs-pipeline/bullmq';
import { gatherWrites } from '../../src/adapters/bullmq/gather-writes';
import { redisFolder, startRedis } from '../support/servers/redis';
import { record } from './measure';
import { Order, orders } from './order';

// Jobs per second from the first enqueue to the last completion. Producer and worker share this process and Redis
// saves nothing, which leaves the library's own cost the least room to hide.

const JOBS = 1000;
const ROUNDS = 15;
const WARM_UP_ROUNDS = 3;
const CONCURRENCY = 50;

@Named('orders.place')
class PlaceOrder extends fieldsOf(Order).onto(Command<number>) {}

@Handles(PlaceOrder)
@Authorize('orders:place')
class PlaceOrderHandler {
  handle(order) {
    return order.lines.length;
  }
}

const inputs = Array.from({ length: JOBS }, (_, at) => orders[at % orders.length]!);
const principal = { id: 'customer-1', tenant: 'shop-1', permissions: ['orders:place'] };

interface Side {
  worker: Worker;
  one(input): Promise<unknown>;
  all(): Promise<unknown>;
  close(): Promise<unknown>;
}

/**
 * It checks nothing and carries nothing but the order. Its one setting is to trim jobs as the other side does.
 * With `gathers` it borrows the adapter's gathering of writes, which BullMQ does not offer.
 */
async function bare(connection, gathers: boolean): Promise<Side> {
  const name = gathers ? 'gathering' : 'bare';
  const queue = new Queue(name, { connection });
  const handle = async (job) => {
    if (gathers) gatherWrites(workerClient);
    return job.data.lines.length;
  };
  const removeOnComplete = { age: 86_400, count: 10_000 };
  const worker = new Worker(name, handle, { connection, concurrency: CONCURRENCY, removeOnComplete });
  const [queueClient, workerClient] = await Promise.all([queue.getBackend().client, worker.getBackend().client]);
  return {
    worker,
    one(input) {
      if (gathers) gatherWrites(queueClient);
      return queue.add('orders.place', input);
    },
    all: () => queue.addBulk(inputs.map((data) => ({ name: 'orders.place', data }))),
    close: () => Promise.all([queue.close(), worker.close()]),
  };
}

function piped(connection): Side {
  const decorators = [exceptionHandling(), authorization(), validation(), retry()];
  const bus = createBus({ handlers: [PlaceOrderHandler], decorators });
  const queue = createQueue(bus, { name: 'piped', connection, timeoutMs: 60_000 });
  const worker = createWorker(bus, { name: 'piped', connection, concurrency: CONCURRENCY });
  return {
    worker: worker.bullmq,
    one: (input) => queue.enqueue(PlaceOrder, input, { principal }),
    all: () => queue.enqueueAll(PlaceOrder, inputs, { principal }),
    close: () => Promise.all([queue.close(), worker.close()]),
  };
}

const producers: Record<string, (side: Side) => Promise<unknown>> = {
  [`one by one, ${CONCURRENCY} at a time`](side) {
    const remaining = inputs.values();
    const produce = async () => {
      for (const input of remaining) await side.one(input);
    };
    return Promise.all(Array.from({ length: CONCURRENCY }, produce));
  },
  'in bulk': (side) => side.all(),
};

async function jobsPerSecond(side: Side, produce: (side: Side) => Promise<unknown>): Promise<number> {
  let left = JOBS;
  const finished = new Promise((resolve, reject) => {
    side.worker.on('completed', () => --left === 0 && resolve(left)).on('failed', (_, error) => reject(error));
  });
  const start = performance.now();
  await Promise.all([produce(side), finished]);
  const elapsedMs = performance.now() - start;
  side.worker.removeAllListeners('completed').removeAllListeners('failed');
  return (1000 * JOBS) / elapsedMs;
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!;

async function main() {
  if (!redisFolder) return console.log('Skipped: redis-server is not installed.');
  const redis = await startRedis();
  const sides = [await bare(redis.connection, false), piped(redis.connection), await bare(redis.connection, true)];
  try {
    for (const [title, produce] of Object.entries(producers)) {
      const rates: number[][] = [[], [], []];
      for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
        for (const at of round % 2 ? [0, 1, 2] : [2, 1, 0]) {
          const rate = await jobsPerSecond(sides[at]!, produce);
          if (round >= 0) rates[at]!.push(rate);
        }
      }
      // Each round's ratio compares neighbours in time, so a change in the machine's load meets both.
      const against = (rival: number) => median(rates[1]!.map((rate, round) => rate / rates[rival]![round]!));
      console.log(`\nAn order through a queue, ${title}`);
      record(`bare BullMQ, ${title}`, median(rates[0]!), 'jobs/s');
      record(`cqs-pipeline, ${title}`, median(rates[1]!), 'jobs/s');
      record(`throughput against bare BullMQ, ${title}`, against(0), 'x');
      record(`throughput against BullMQ with gathered writes, ${title}`, against(2), 'x');
    }
  } finally {
    await Promise.all(sides.map((side) => side.close()));
    await redis.close();
  }
}

void main();
