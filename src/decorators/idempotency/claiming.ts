import { TransientError } from '../../errors';
import { outermostOf, type Context, type Next, type Transaction } from '../../pipeline';
import { beyondTimeLimit } from '../time-limit';
import { hasKey, keyedCallKey } from './keyed-call';
import type { IdempotencyClaim, IdempotencyRecord, IdempotencyStore } from './store';

/** How one command's records are kept. */
export interface RecordSettings {
  readonly store: IdempotencyStore;
  readonly ttlMs: number;
  now(): number;
}

/** Records that wait for their outermost transaction to commit, by id. Repeats inside that transaction see them. */
const uncommitted = new WeakMap<Transaction, Map<string, IdempotencyRecord>>();

function uncommittedIn(transaction: Transaction): Map<string, IdempotencyRecord> {
  const outermost = outermostOf(transaction);
  if (!uncommitted.has(outermost)) uncommitted.set(outermost, new Map());
  return uncommitted.get(outermost)!;
}

export function uncommittedRecord(id: string, { transaction }: Context): IdempotencyRecord | undefined {
  return transaction && uncommittedIn(transaction).get(id);
}

/**
 * The inner layer: it runs the handler only while it holds the key's claim. A command that opens no transaction may
 * still be nested in one, where it has no savepoint.
 */
export function claiming(next: Next, { store, ttlMs, now }: RecordSettings, opensTransaction: boolean): Next {
  async function runOnce(message: unknown, context: Context): Promise<unknown> {
    const call = context.get(keyedCallKey)!;
    call.requireClaimable();
    const { id } = call;
    const { transaction } = context;
    // The sender holds locks and keys, and no database could see a deadlock that passes through another store.
    const mayWait = (opensTransaction ? transaction?.parent : transaction) === undefined;
    const found = uncommittedRecord(id, context) ?? (await store.claim(id, { context, now }, mayWait));
    if (found === 'busy') throw new TransientError('A command with this idempotency key is still running.');
    if ('fingerprint' in found) return call.replay(found);

    call.hasRun = true;
    let record: IdempotencyRecord | undefined;
    const run = async (): Promise<unknown> => {
      const result = await next(message, context);
      record = call.recordOf(result, store.inProcess === true);
      return result;
    };
    if (!transaction) return run().finally(() => beyondTimeLimit(context, () => settle(found, record, context)));
    if (store.transactional) {
      transaction.beforeCommit(() => (record ? found.complete(record, ttlMs) : found.release()));
      return run();
    }

    const visible = uncommittedIn(transaction);
    let settling: Promise<void> | undefined;
    const end = (isKept: boolean): Promise<void> => {
      if (!settling) visible.delete(id);
      return (settling ??= settle(found, isKept ? record : undefined, context));
    };
    transaction.afterEnd((outcome) => end(outcome === 'committed'));
    try {
      const result = await run();
      // A handler can outlive its savepoint, and by then the key may be another call's.
      if (!settling) visible.set(id, record!);
      return result;
    } catch (error) {
      if (!opensTransaction) await end(false);
      throw error;
    }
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
