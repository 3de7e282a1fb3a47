import { settle } from '../async';
import { TransientError, isRefusal } from '../errors';
import type { Call, Edge } from '../pipeline';

/** An offer to repeat a failed call later, as a queue can. `retry()` then leaves the repeating to the caller. */
export interface Redelivery {
  /** Which attempt this call is, from 1. It becomes `context.attempt`. */
  readonly attempt: number;
  /**
   * Is called before the call fails with a `TransientError` or with what `retryOn` accepts,
   * unless a nested command has taken effect.
   */
  request(): void;
}

/** The edge for one outermost call whose caller can repeat it. It asks for that after a failure which is safe to repeat. */
export function redelivering(redelivery: Redelivery): Edge {
  let isWanted = false;
  return {
    around: (chain, message, context) =>
      settle(
        () => chain(message, context.with({ attempt: redelivery.attempt })),
        (result) => result,
        (error) => {
          const isWorthRepeating = (isWanted || error instanceof TransientError) && !isRefusal(error);
          if (isWorthRepeating && context.effects === 0) redelivery.request();
          throw error;
        },
      ),
    deferRetry: (error, failed) => (failed.parent ? reachesOutermost(error, failed) : (isWanted = true)),
  };
}

/** Whether the failure of a nested call will make the outermost one ask to be repeated. */
function reachesOutermost(error: unknown, failed: Call): boolean {
  const nested = failed.lineage();
  const outermost = nested.pop()!;
  // Only a TransientError is known for what it is further out, and a listener's failure does not get there.
  const kinds = nested.map(({ operation }) => operation.kind);
  if (!(error instanceof TransientError) || kinds.includes('event')) return false;
  // The commands that are failing count as effects until they have failed.
  return outermost.effects <= kinds.filter((kind) => kind === 'command').length;
}
