/** The transaction that an attempt runs in, as far as other decorators need to know it. */
export interface Transaction {
  /** Runs work once the outermost transaction has ended, and before its command's caller hears of it. */
  afterEnd(work: () => unknown): void;
}
