import type { Context } from '../../pipeline';
import type { TransactionRunner } from '../transaction/runner';

/** What is kept of a command that has taken effect. */
export interface IdempotencyRecord {
  /** A digest of the input. */
  readonly fingerprint: string;
  /** The result as text, or null if it could not be stored. */
  readonly result: string | null;
}

/** The sole right to run a command under a key. Exactly one of its functions is called. */
export interface IdempotencyClaim {
  complete(record: IdempotencyRecord, ttlMs: number): unknown;
  release(): unknown;
}

/** What a store knows of the call that it serves. */
export interface IdempotencyCall {
  readonly context: Context;
  /** The bus's clock, for a store that has none of its own. */
  now(): number;
}

/** Where `idempotency()` keeps its records. An id is 64 hex digits. A store's failure fails the command. */
export interface IdempotencyStore {
  /** True if records never leave the process: commands then need no `@Named`, and results keep their classes. */
  readonly inProcess?: boolean;
  /** True if it writes in `context.transaction`. `complete` then runs before the commit, and a rollback is the release. */
  readonly transactional?: boolean;
  /** Asked at start-up, if the store is transactional: why it cannot write in this runner's transactions, with the remedy. */
  problemWith?(runner: TransactionRunner): string | undefined;
  /** Gives the record, unless it has expired. It does not wait for a command that is running. */
  find(id: string, call: IdempotencyCall): Promise<IdempotencyRecord | undefined>;
  /**
   * Gives the record if there is one, and otherwise a claim. While another holds the claim it waits, until the signal
   * aborts; if it may not wait, it can give `busy`.
   */
  claim(id: string, call: IdempotencyCall, mayWait: boolean): Promise<IdempotencyRecord | IdempotencyClaim | 'busy'>;
}
