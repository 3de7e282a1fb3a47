import { untilAborted } from '../../async';
import { ConfigurationError } from '../../errors';
import { aLifetime, aStoreWith, optionProblems } from '../../options';
import {
  defineMark,
  labelOf,
  misplaced,
  namingProblems,
  storedNameOf,
  type Context,
  type HandlerDecorator,
  type Mark,
  type Next,
  type Operation,
  type Wiring,
} from '../../pipeline';
import { claiming, hasKey, uncommittedRecord, type Keeping } from './claiming';
import { memoryIdempotencyStore } from './memory-store';
import type { IdempotencyRecord, IdempotencyStore } from './store';
import { Ticket, ticketKey } from './ticket';

/** Options of `idempotency()`. */
export interface IdempotencyOptions {
  /** Default: `memoryIdempotencyStore()`, which serves one process and forgets all when it ends. */
  readonly store?: IdempotencyStore;
  /** How long a record lasts. A later repeat runs again. Default: 24 hours. */
  readonly ttlMs?: number;
}

type OwnOptions = Pick<IdempotencyOptions, 'ttlMs'>;

const DAY_MS = 24 * 60 * 60 * 1000;

/** Runs a command once for each caller and `idempotencyKey`. A call with no key runs as any other command does. */
export const Idempotent: Mark<OwnOptions, [options?: OwnOptions]> = defineMark(
  'Idempotent',
  (options: OwnOptions = {}) => options,
  { enforcedBy: 'idempotency()' },
);

/**
 * Gives a repeat of an `@Idempotent()` command the first result, and makes a concurrent repeat wait for it.
 * The same key with other input is a `ConflictError`. A failure frees the key.
 */
export function idempotency(options: IdempotencyOptions = {}): HandlerDecorator {
  const given = options?.store;
  const defaults = new WeakMap<object, IdempotencyStore>();

  /** One list of decorators may serve buses on different data, so only a store that is given is shared among them. */
  function storeOf({ family }: Wiring): IdempotencyStore {
    if (given) return given;
    if (!defaults.has(family)) defaults.set(family, memoryIdempotencyStore());
    return defaults.get(family)!;
  }

  function keepingFor(operation: Wiring): Keeping | undefined {
    const own = operation.mark(Idempotent);
    if (!own || operation.kind !== 'command') return undefined;
    return {
      store: storeOf(operation),
      ttlMs: own.ttlMs ?? options?.ttlMs ?? DAY_MS,
      now: () => operation.clock.now(),
    };
  }

  function claimKey(next: Next, operation: Wiring): Next {
    const keeping = keepingFor(operation);
    if (!keeping) return next;
    const opensTransaction = operation.hasDecorator('transaction');
    if (keeping.store.transactional && !opensTransaction) {
      throw new ConfigurationError(
        `${labelOf(operation)} is @Idempotent, and its store writes in the command's transaction, but it has none. ` +
          'Give it transaction(), or leave idempotency() out as well.',
      );
    }
    operation.explain('claims the key');
    return claiming(next, keeping, opensTransaction);
  }

  return {
    name: 'idempotency',
    stage: 'replay',
    enforces: [Idempotent],
    verify: (operations) => [
      ...optionProblems('idempotency()', options, { store: aStoreWith('find', 'claim'), ttlMs: aLifetime }),
      ...operations.flatMap((operation) => markProblems(operation, given ? given.inProcess : true)),
    ],
    layers: [{ stage: 'transaction', inside: ['transaction'], wrap: claimKey }],
    wrap(next, operation) {
      const keeping = keepingFor(operation);
      operation.explain(keeping ? `replays for ${keeping.ttlMs} ms` : 'no @Idempotent');
      return keeping ? replaying(next, storedNameOf(operation.messageClass!), keeping) : next;
    },
  };
}

/** The outer layer: it answers a repeat before validation, a policy or a rule could refuse it. */
function replaying(next: Next, storedName: string, { store, now }: Keeping): Next {
  const find = (id: string, context: Context): Promise<IdempotencyRecord | undefined> =>
    untilAborted(store.find(id, { context, now }), context.signal);

  async function replayOrRun(input: unknown, context: Context): Promise<unknown> {
    const ticket = new Ticket(storedName, input, context);
    // An uncommitted record is left to the inner layer: a sibling's savepoint may yet be rolled back, and take it along.
    const record = await find(ticket.id, context);
    if (record) return ticket.replay(record);
    try {
      return await next(input, context.withValue(ticketKey, ticket));
    } catch (error) {
      if (ticket.hasRun || context.aborted) throw error;
      // The first call may have ended meanwhile, and be the very reason: it deleted what a policy now misses.
      const late = uncommittedRecord(ticket.id, context) ?? (await find(ticket.id, context).catch(() => undefined));
      if (!late) throw error;
      return ticket.replay(late);
    }
  }

  return function idempotency(input, context) {
    return hasKey(context) && !context.checkOnly ? replayOrRun(input, context) : next(input, context);
  };
}

function markProblems(operation: Operation, inProcess: boolean | undefined): string[] {
  return operation
    .marks(Idempotent)
    .flatMap(({ value, place }) =>
      operation.kind === 'command'
        ? [
            ...optionProblems(`@Idempotent on ${place}`, value, { ttlMs: aLifetime }),
            ...namingProblems(operation.messageClass!, 'idempotency()', inProcess),
          ]
        : [misplaced('Idempotent', place, operation, 'command')],
    );
}
