import { ConflictError, InvalidInputError, UnauthenticatedError, UnexpectedError } from '../../errors';
import { ContextKey, callerOf, type Context } from '../../pipeline';
import { digestOf, readValue, writeValue } from '../../values';
import type { IdempotencyRecord } from './store';

export const ticketKey = new ContextKey<Ticket>('idempotency ticket');

/** One call under an idempotency key. It is made from the raw input, and goes with the call to the inner layer. */
export class Ticket {
  readonly id: string;
  /** Undefined for input that cannot be read in full. Validation is heard first, as it can say what is wrong. */
  readonly fingerprint: string | undefined;
  /** True once this call has had the claim. */
  hasRun = false;
  private readonly flaw: unknown;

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
      this.fingerprint = digestOf([key, input ?? {}]);
    } catch (error) {
      this.flaw = error;
    }
  }

  /** Throws if the call must not claim its key. */
  admit(): void {
    if (this.fingerprint === undefined) {
      throw new InvalidInputError(`The input cannot be compared with a repeat's: ${(this.flaw as Error).message}.`);
    }
    for (let outer = this.context.get(ticketKey); outer; outer = outer.context.get(ticketKey)) {
      if (outer.id !== this.id) continue;
      throw new ConflictError(`${this.context.operation.name} sent itself under its own idempotency key.`);
    }
  }

  /** A result that cannot be stored still leaves a record: the effect has happened, and must not happen again. */
  recordOf(result: unknown, inProcess: boolean): IdempotencyRecord {
    const fingerprint = this.fingerprint!;
    try {
      return { fingerprint, result: writeValue(result, inProcess) };
    } catch (cause) {
      const { operation, correlationId } = this.context;
      const problem = `The result of ${operation.name} cannot be stored for repeats: ${(cause as Error).message}. Return data.`;
      this.context.report(new UnexpectedError(problem, { cause, correlationId }));
      return { fingerprint, result: null };
    }
  }

  replay({ fingerprint, result }: IdempotencyRecord): unknown {
    if (fingerprint !== this.fingerprint) throw new ConflictError('The idempotency key was used with other input.');
    if (result === null) throw new ConflictError('The command has taken effect, but its result was not kept.');
    return readValue(result);
  }
}
