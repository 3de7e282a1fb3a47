import type { Transaction } from './transaction';

/** The transaction whose commit makes the writes of this one last. */
export function outermostOf(transaction: Transaction): Transaction {
  return transaction.parent ? outermostOf(transaction.parent) : transaction;
}
