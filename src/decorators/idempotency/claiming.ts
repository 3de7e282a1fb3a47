import { TransientError } from '../../errors';
import type { Context, Next, Transaction } from '../../pipeline';
import { untilAborted } from '../storage/until-aborted';
import type { IdempotencyClaim, IdempotencyRecord, IdempotencyStore } from './store';
import { ticketKey } from './ticket';

/** How one command's records are kept. */
export interface Keeping {
  readonly store: IdempotencyStore;
  readonly ttlMs: number;
  now(): number;
}

/** Records that wait for their outermost transaction to commit, by id. Repeats inside that transaction see them. */
const uncommitted = new WeakMap<Transaction, Map<string, IdempotencyRecord>>();

function uncommittedIn(transaction: Transaction): Map<string, IdempotencyRecord> {
  if (transaction.parent) return uncommittedIn(transaction.parent);
  if (!uncommitted.has(transaction)) uncommitted.set(transaction, new Map());
  return uncommitted.get(transaction)!;
}

export async function findRecord(
  id: string,
  context: Context,
  { store, now }: Keeping,
): Promise<IdempotencyRecord | undefined> {
  const own = context.transaction && uncommittedIn(context.transaction).get(id);
  return own ?? untilAborted(store.find(id, { context, now }), context.signal);
}

/** The inner layer: it runs the handler only while it holds the key's claim. */
export function claiming(next: Next, keeping: Keeping): Next {
  const { store, ttlMs, now } = keeping;

  async function runOnce(message: unknown, context: Context): Promise<unknown> {
    const ticket = context.get(ticketKey)!;
    ticket.admit();
    const { id } = ticket;
    const { transaction } = context;
    // The sender holds locks and keys, and no database could see a deadlock that passes through another store.
    const mayWait = transaction?.parent === undefined;
    const found =
      (transaction && uncommittedIn(transaction).get(id)) ?? (await store.claim(id, { context, now }, mayWait));
    if (found === 'busy') throw new TransientError('A command with this idempotency key is still running.');
    if ('fingerprint' in found) return ticket.replay(found);

    ticket.hasRun = true;
    let record: IdempotencyRecord | undefined;
    const run = async (): Promise<unknown> => {
      const result = await next(message, context);
      record = ticket.recordOf(result, store.inProcess === true);
      return result;
    };
    if (!transaction) return run().finally(() => settle(found, record, context));
    if (store.transactional) {
      transaction.beforeCommit(() => (record ? found.complete(record, ttlMs) : found.release()));
      return run();
    }

    transaction.afterEnd((outcome) => settle(found, outcome === 'committed' ? record : undefined, context));
    const result = await run();
    const visible = uncommittedIn(transaction).set(id, record!);
    transaction.afterEnd(() => visible.delete(id));
    return result;
  }

  /** The command's outcome stands by now, so a store that fails cannot change it. */
  async function settle(
    claim: IdempotencyClaim,
    record: IdempotencyRecord | undefined,
    context: Context,
  ): Promise<void> {
    try {
      await (record ? claim.complete(record, ttlMs) : claim.release());
    } catch (error) {
      context.report(error);
    }
  }

  return function idempotencyClaim(message, context) {
    return hasKey(context) ? runOnce(message, context) : next(message, context);
  };
}

export function hasKey({ idempotencyKey }: Context): boolean {
  return idempotencyKey !== undefined && idempotencyKey !== null;
}
