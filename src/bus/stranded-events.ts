import { UnexpectedError } from '../errors';
import { outermostOf, type Context, type Publication, type Transaction } from '../pipeline';

/** An event that waits for its work to succeed. */
export interface HeldPublication extends Publication {
  readonly from: Context;
  isDropped: boolean;
  /** What a relay has left to do when the event is delivered. */
  handOver: (() => Promise<void>) | undefined;
}

/**
 * Takes the events of work that failed outside their transaction, as when time ran out during its commit. Their writes
 * may stand, so they are delivered once the commit is known, and reported if it never is.
 */
export function followCommit(
  publications: readonly HeldPublication[],
  deliver: (one: HeldPublication) => unknown,
): void {
  const byTransaction = new Map<Transaction, HeldPublication[]>();
  for (const publication of publications) {
    if (!publication.from.transaction) continue;
    const transaction = outermostOf(publication.from.transaction);
    if (!byTransaction.has(transaction)) byTransaction.set(transaction, []);
    byTransaction.get(transaction)!.push(publication);
  }
  for (const [transaction, own] of byTransaction) {
    transaction.afterEnd(async (outcome) => {
      if (outcome === 'committed') for (const publication of own) await deliver(publication);
      else if (outcome === 'unknown') throw dropped(own);
    });
  }
}

/** A transaction reports what its `afterEnd` work throws. */
function dropped(publications: readonly HeldPublication[]): UnexpectedError {
  const events = publications.map(({ event }) => event);
  const names = [...new Set(events.map((event) => event.constructor.name))].join(', ');
  const problem = `A commit may or may not have taken effect, so its events were not delivered: ${names}.`;
  const error = new UnexpectedError(problem, { correlationId: publications[0]!.from.correlationId });
  // Not enumerable, as an event may hold what no log should.
  return Object.defineProperty(error, 'events', { value: events });
}
