import { randomUUID } from 'node:crypto';
import { AllowAnonymous, Named, authorization, exceptionHandling, retry, validation } from 'cqs-pipeline';
import { createQueue, createWorker } from 'cqs-pipeline/bullmq';
import { busOf, handlerOf, operation } from '../../support/buses';

/** A named message that anyone may send, with its handler. */
export function open(name: string, handle?, marks: any[] = []) {
  const Message = operation(name, handle, { marks: [AllowAnonymous(), ...marks] });
  Named(name)(Message);
  return Message;
}

/** A handler that anyone may call, and the messages that it gets. */
export function recorder(Message) {
  const seen: any[] = [];
  return { seen, Handler: handlerOf(Message, (message) => void seen.push(message), [AllowAnonymous()]) };
}

export const usual = () => [exceptionHandling(), authorization(), validation(), retry({ delayMs: 0 })];

/** Makes queues under names of their own, and their workers. All are closed after the test. */
export function rigOn(server: { connection: any }) {
  const parts: { close(): Promise<void> }[] = [];
  afterEach(() => Promise.all(parts.splice(0).map((part) => part.close())));

  return function rig(handlers, { decorators = usual(), ...queueOptions }: any = {}) {
    const bus = busOf(handlers, decorators);
    const errors: any[] = [];
    const shared = {
      name: `test-${randomUUID()}`,
      connection: server.connection,
      timeoutMs: 15_000,
      onError: (error) => void errors.push(error),
    };
    const queue = createQueue(bus, { ...shared, defaultJobOptions: { attempts: 4, backoff: 1 }, ...queueOptions });
    parts.push(queue);
    function work({ bus: workerBus = bus, ...options }: any = {}) {
      const worker = createWorker(workerBus, { ...shared, ...options });
      parts.push(worker);
      return worker;
    }
    const stored = () => queue.bullmq.getJobCountByTypes();
    const dataOf = async ({ id }) => (await queue.bullmq.getJob(id))!.data;
    return { bus, queue, work, errors, stored, dataOf, name: shared.name };
  };
}
