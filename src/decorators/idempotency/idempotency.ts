import { ConfigurationError } from '../../errors';
import { aLifetime, aStoreWith, optionProblems } from '../../options';
import {
  asGuard,
  defineMark,
  labelOf,
  misplaced,
  namingProblems,
  type HandlerDecorator,
  type Mark,
  type Next,
  type Operation,
  type Wiring,
} from '../../pipeline';
import { runners } from '../transaction/runner';
import { claiming, type RecordSettings } from './claiming';
import { memoryIdempotencyStore } from './memory-store';
import { replaying } from './replaying';
import type { IdempotencyStore } from './store';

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
export const Idempotent: Mark<OwnOptions, [options?: OwnOptions]> = asGuard(
  defineMark('Idempotent', (options: OwnOptions = {}) => options, { enforcedBy: 'idempotency()' }),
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

  function settingsFor(operation: Wiring): RecordSettings | undefined {
    const own = operation.mark(Idempotent);
    if (!own || operation.kind !== 'command') return undefined;
    return {
      store: storeOf(operation),
      ttlMs: own.ttlMs ?? options?.ttlMs ?? DAY_MS,
      now: () => operation.clock.now(),
    };
  }

  function claimKey(next: Next, operation: Wiring): Next {
    const settings = settingsFor(operation);
    if (!settings) return next;
    const opensTransaction = operation.hasDecorator('transaction');
    if (settings.store.transactional && !opensTransaction) {
      throw new ConfigurationError(
        `${labelOf(operation)} is @Idempotent, and its store writes in the command's transaction, but it has none. ` +
          'Give it transaction(), or leave idempotency() out as well.',
      );
    }
    operation.explain('claims the key');
    return claiming(next, settings, opensTransaction);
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
      const settings = settingsFor(operation);
      operation.explain(settings ? `replays for ${settings.ttlMs} ms` : 'no @Idempotent');
      if (!settings) return next;
      const runner = runners.get(operation);
      const problem = runner && settings.store.transactional && settings.store.problemWith?.(runner);
      if (problem) throw new ConfigurationError(problem);
      return replaying(next, operation, settings);
    },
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
