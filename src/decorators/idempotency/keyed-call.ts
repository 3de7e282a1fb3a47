import { ConflictError, InvalidInputError, UnauthenticatedError, UnexpectedError } from '../../errors';
import { ContextKey, callerOf, type Context } from '../../pipeline';
import { digestOf, fingerprintOf, readValue, writeValue } from '../../values';
import { noteStaleQueries, staleQueriesKey } from '../stale-queries';
import type { IdempotencyRecord } from './store';

export const keyedCallKey = new ContextKey<KeyedCall>('keyed call');

export function hasKey({ idempotencyKey }: Context): boolean {
  return idempotencyKey !== undefined && idempotencyKey !== null;
}

/** One call under an idempotency key. It is made from the raw input, and goes with the call to the inner layer. */
export class KeyedCall {
  readonly id: string;
  /** True once this call has had the claim. */
  hasRun = false;
  /** Set if the input holds files: the fingerprint is there once this has resolved. */
  readonly readingFiles: Promise<unknown> | undefined;
  /** Undefined for input that cannot be read in full. Validation is heard first, as it can say what is wrong. */
  private fingerprint: string | undefined;
  private readFailure: unknown;

  constructor(
    storedName: string,
    input: unknown,
    private readonly context: Context,
  ) {
    const { idempotencyKey: key, principal } = context;
    if (typeof key !== 'string' || key === '') {
      throw new InvalidInputError('The idempotency key must be text, and not empty.');
    }
    const caller = callerOf(principal);
    if (!caller) throw new UnauthenticatedError('An idempotency key belongs to a caller: the principal needs an id.');
    this.id = digestOf([storedName, ...caller, key]);

    try {
      // The key is not stored, so that a short secret in the input cannot be guessed from its digest.
      const fingerprint = fingerprintOf([key, input ?? {}]);
      if (typeof fingerprint === 'string') this.fingerprint = fingerprint;
      else {
        this.readingFiles = fingerprint.then(
          (digest) => (this.fingerprint = digest),
          (error) => (this.readFailure = error),
        );
      }
    } catch (error) {
      this.readFailure = error;
    }
  }

  /** Throws if the call must not claim its key. */
  requireClaimable(): void {
    if (this.fingerprint === undefined) {
      const { message } = this.readFailure as Error;
      throw new InvalidInputError(`The input cannot be compared with a repeat's: ${message}.`);
    }
    for (let outer = this.context.get(keyedCallKey); outer; outer = outer.context.get(keyedCallKey)) {
      if (outer.id !== this.id) continue;
      throw new ConflictError(`${this.context.operation.name} sent itself under its own idempotency key.`);
    }
  }

  /** A result that cannot be stored still leaves a record: the effect has happened, and must not happen again. */
  recordOf(result: unknown, inProcess: boolean): IdempotencyRecord {
    const fingerprint = this.fingerprint!;
    const invalidates = [...(this.context.get(staleQueriesKey)?.names ?? [])];
    try {
      return { fingerprint, result: writeValue(result, inProcess, invalidates.length > 0 ? { invalidates } : {}) };
    } catch (cause) {
      const { operation, correlationId } = this.context;
      const problem = `The result of ${operation.name} cannot be stored for repeats: ${(cause as Error).message}. Return data.`;
      this.context.report(new UnexpectedError(problem, { cause, correlationId }));
      return { fingerprint, result: null };
    }
  }

  async replay({ fingerprint, result }: IdempotencyRecord): Promise<unknown> {
    if (fingerprint !== this.fingerprint) throw new ConflictError('The idempotency key was used with other input.');
    await this.invalidateAgain(result);
    if (result === null) throw new ConflictError('The command has taken effect, but its result was not kept.');
    return readValue(result);
  }

  /** The first call's invalidation may still be on its way, or have died with its process. */
  private async invalidateAgain(result: string | null): Promise<void> {
    const stale = this.context.get(staleQueriesKey);
    if (!stale) return;
    noteStaleQueries((result && JSON.parse(result).invalidates) || [], this.context);
    await stale.invalidate([...stale.names], this.context);
  }
}
