/** One thing that is wrong with input, or one broken business rule. It never holds the rejected value. */
export interface Issue {
  /** Keys and indexes that lead to the value, under the names that were sent. Empty for the whole input. */
  readonly path: (string | number)[];
  /** A stable name for programs, such as `isEmail`. */
  readonly rule: string;
  readonly message: string;
  /** The rule's `context` option, where it has one. */
  readonly context?: unknown;
}

/** What `toJSON()` gives: safe to show a caller, and `errorFromJSON` turns it back into an error. */
export interface ErrorJSON {
  readonly code: string;
  readonly message: string;
  readonly issues?: Issue[];
  readonly retryAfterMs?: number;
  readonly correlationId?: string;
}

/** The base of every error that the pipeline passes to a caller. Extend it, or a subclass, for your own. */
export abstract class PipelineError extends Error {
  /** A stable name for programs to switch on. */
  abstract readonly code: string;
  /** The HTTP status. Below 500 the error is a refusal, which is never retried or reported as a fault. */
  abstract readonly status: number;

  constructor(message?: string, options?: ErrorOptions) {
    super(message === undefined ? new.target.prototype.message || undefined : message, options);
    // Built-in classes name themselves on their prototype, which survives a minifier.
    if (!Object.hasOwn(new.target.prototype, 'name')) nameError(this, new.target.name);
  }

  toJSON(): ErrorJSON {
    return { code: this.code, message: this.message };
  }
}

/** Gives a built-in class its name, and the message of an error that is given none. */
export function defineError(Class: { prototype: PipelineError }, name: string, message = ''): void {
  nameError(Class.prototype, name);
  Object.defineProperty(Class.prototype, 'message', { value: message, writable: true, configurable: true });
}

function nameError(error: Error, name: string): void {
  Object.defineProperty(error, 'name', { value: name, writable: true, configurable: true });
}

/** Whether the error says that the request was wrong, so that running it again cannot help. */
export function isRefusal(error: unknown): error is PipelineError {
  return error instanceof PipelineError && error.status < 500;
}

/** A result or a typed error, as a value. */
export type Outcome<T, E extends PipelineError = PipelineError> =
  { readonly ok: true; readonly value: T } | { readonly ok: false; readonly error: E };
