import { randomUUID } from 'node:crypto';
import { ConfigurationError } from '../../errors';
import { stableNameOf } from '../../messages';
import type { Context, Operation, Publication, Relay, Transaction } from '../../pipeline';
import type { Class } from '../../reflection';
import { writeEnvelope, type StoredInput } from '../format/envelope';
import { classesOf } from '../format/message-classes';
import { writeInput } from '../format/write-input';
import { activeTraceContext } from '../trace-context';
import { Durable } from './marks';
import type { JobEngine, NewJob } from './store';

type Pending = { readonly publication: Publication; readonly jobs: readonly NewJob[] }[];

/** Takes durable listeners off the bus's own delivery, and stores a job for each. */
export function storingRelay(engine: JobEngine): Relay {
  const pendingIn = new WeakMap<Transaction, Pending>();

  /** As the transaction's last step, one statement serves all its events, and a handler cannot catch its failure. */
  function pendingOf(transaction: Transaction, from: Context): Pending {
    if (pendingIn.has(transaction)) return pendingIn.get(transaction)!;
    const pending: Pending = [];
    transaction.beforeCommit(() => {
      pendingIn.delete(transaction);
      const kept = pending.flatMap(({ publication, jobs }) => (publication.isDropped ? [] : jobs));
      return kept.length > 0 ? engine.add(kept, from) : undefined;
    });
    pendingIn.set(transaction, pending);
    return pending;
  }

  return {
    carries: (listener) => listener.mark(Durable) !== undefined,
    accept(publication, listeners) {
      const { from } = publication;
      const jobs = jobsOf(publication, listeners);
      if (!from?.transaction) return () => engine.add(jobs, from);
      pendingOf(from.transaction, from).push({ publication, jobs });
      return undefined;
    },
  };
}

function jobsOf({ event, from, options }: Publication, listeners: readonly Operation[]): NewJob[] {
  const Event = event.constructor as Class;
  const name = stableNameOf(Event);
  if (name === undefined) {
    throw new ConfigurationError(
      `${Event.name} has a durable listener, ${listeners[0]!.handlerClass.name}, but no name to be stored under. ` +
        `Give ${Event.name} @Named('a.name').`,
    );
  }
  const stored = storedFormOf(event, Event);
  const trace = activeTraceContext();
  const call = {
    principal: options?.principal ?? from?.principal,
    correlationId: options?.correlationId ?? from?.correlationId ?? randomUUID(),
    locale: options?.locale ?? from?.locale,
  };
  return listeners.map((listener) => {
    const id = randomUUID();
    const envelope = writeEnvelope(name, stored, { ...call, idempotencyKey: id }, trace);
    return { id, envelope: { ...envelope, listener: listener.mark(Durable) } };
  });
}

/** The program made the event, so what cannot be stored is its fault, and no caller's. */
function storedFormOf(event: object, Event: Class): StoredInput {
  const classes = classesOf(Event);
  try {
    return writeInput(event, classes);
  } catch (cause) {
    throw new ConfigurationError(
      `${Event.name} cannot be stored for its durable listeners: ${(cause as Error).message}`,
      { cause },
    );
  }
}
