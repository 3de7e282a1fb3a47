import { PipelineError, UnexpectedError, errorFromJSON, type ErrorJSON } from '../../errors';
import { isPlain } from '../../input';
import { readValue, writeValue } from '../../values';
import { VERSION } from './envelope';

/** How a job ended: its return value, or as text its reason for failing. */
export interface StoredOutcome {
  readonly version: typeof VERSION;
  readonly value?: unknown;
  readonly error?: ErrorJSON;
  readonly status?: number;
  /** True if the job was removed as it ended. */
  readonly removed?: true;
}

/** A result is a stored value, as a cached or a replayed one is. It throws if the value cannot be stored. */
export function storeResult(value: unknown): StoredOutcome {
  const isOwnForm = typeof value === 'string' || typeof value === 'boolean' || (Number.isFinite(value) && value !== 0);
  return isOwnForm ? { version: VERSION, value } : JSON.parse(writeValue(value, false));
}

/** Holds only what is safe to show a caller. */
export function storeError(thrown: unknown, correlationId: string | undefined): StoredOutcome {
  const error = thrown instanceof PipelineError ? thrown : new UnexpectedError(undefined, { correlationId });
  try {
    return { version: VERSION, error: JSON.parse(JSON.stringify(error)), status: error.status };
  } catch {
    return { version: VERSION, error: PipelineError.prototype.toJSON.call(error), status: error.status };
  }
}

/** Gives the result of a completed job, or throws if it has none. */
export function readResult(stored: unknown): unknown {
  if (!isOutcome(stored) || stored.error) throw errorOf(stored);
  try {
    return readValue(JSON.stringify(stored));
  } catch (cause) {
    throw unreadable(cause);
  }
}

/** The error of a failed job. An engine's own reasons, such as too many stalls, are plain text. */
export function readFailure(reason: string, engine: string): PipelineError {
  try {
    return errorOf(JSON.parse(reason));
  } catch {
    return new UnexpectedError(`${engine} failed the job: ${reason}`);
  }
}

function isOutcome(stored: unknown): stored is StoredOutcome {
  return isPlain(stored) && stored.version === VERSION;
}

function errorOf(stored: unknown): PipelineError {
  if (!isOutcome(stored) || !stored.error) return unreadable(stored);
  const error = errorFromJSON(stored.error);
  return error.code === stored.error.code ? error : new RemoteError(stored.error, stored.status ?? error.status);
}

function unreadable(cause: unknown): UnexpectedError {
  return new UnexpectedError('The job ended in a format that this release cannot read.', { cause });
}

/** Stands for an error with a code of the app's own, whose class cannot be known here. */
class RemoteError extends PipelineError {
  readonly code: string;

  constructor(
    private readonly json: ErrorJSON,
    readonly status: number,
  ) {
    super(json.message);
    this.code = json.code;
  }

  override toJSON(): ErrorJSON {
    return this.json;
  }
}
