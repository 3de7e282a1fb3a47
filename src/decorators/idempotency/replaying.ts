import { untilAborted } from '../../async';
import { TimeoutError } from '../../errors';
import { storedNameOf, type Context, type Next, type Wiring } from '../../pipeline';
import { limited, timeLimits } from '../time-limit';
import { uncommittedRecord, type RecordSettings } from './claiming';
import { KeyedCall, hasKey, keyedCallKey } from './keyed-call';
import type { IdempotencyRecord } from './store';

type Lookup = (id: string, context: Context) => Promise<IdempotencyRecord | undefined>;

/** The outer layer: it answers a repeat before validation, a policy or a rule could refuse it. */
export function replaying(next: Next, operation: Wiring, { store, now }: RecordSettings): Next {
  const storedName = storedNameOf(operation.messageClass!);
  const ask: Lookup = (id, context) => untilAborted(store.find(id, { context, now }), context.givenSignal);
  // The lookup comes before any attempt, so it has the limit of one to itself.
  const ms = timeLimits.get(operation);
  const find = ms === undefined ? ask : (limited(ask as Next, ms) as Lookup);

  async function replayOrRun(input: unknown, context: Context): Promise<unknown> {
    const call = new KeyedCall(storedName, input, context);
    if (call.readingFiles) await untilAborted(call.readingFiles, context.givenSignal);
    // An uncommitted record is left to the inner layer: a sibling's savepoint may yet be rolled back, and take it along.
    const record = await find(call.id, context);
    if (record) return call.replay(record);
    try {
      return await next(input, context.withValue(keyedCallKey, call));
    } catch (error) {
      if (call.hasRun || context.aborted || error instanceof TimeoutError) throw error;
      // The first call may have ended meanwhile, and be the very reason: it deleted what a policy now misses.
      const late = uncommittedRecord(call.id, context) ?? (await find(call.id, context).catch(() => undefined));
      if (!late) throw error;
      return call.replay(late);
    }
  }

  return function idempotency(input, context) {
    return hasKey(context) && !context.checkOnly ? replayOrRun(input, context) : next(input, context);
  };
}
