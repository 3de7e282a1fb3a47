/** The transaction that an attempt runs in. A nested command has one of its own: a savepoint in its sender's. */
export interface Transaction {
  /** What the runner gave for it, such as an ORM's transaction object. */
  readonly handle: unknown;
  /** The sender's transaction, for a nested command. */
  readonly parent: Transaction | undefined;
  /** Runs work as the last step of this transaction, once the attempt has succeeded. Its failure rolls all back. */
  beforeCommit(work: () => unknown): void;
  /**
   * Runs work once the fate of this transaction's writes is settled, and before the caller hears of it: for a savepoint
   * that is kept, when the outermost transaction ends. A commit that fails is `unknown`. The work's failure is reported.
   */
  afterEnd(work: (outcome: 'committed' | 'rolledBack' | 'unknown') => unknown): void;
}
