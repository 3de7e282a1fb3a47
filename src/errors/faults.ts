import { PipelineError, defineError, type ErrorJSON } from './pipeline-error';

/** A passing failure that left no effect, so the whole operation is safe to run again. */
export class TransientError extends PipelineError {
  static {
    defineError(this, 'TransientError');
  }
  readonly code = 'transient';
  readonly status: number = 503;
  /** The least time to wait before the next attempt. */
  readonly retryAfterMs?: number;

  constructor(message = 'The service is unavailable for now.', options?: ErrorOptions & { retryAfterMs?: number }) {
    super(message, options);
    this.retryAfterMs = options?.retryAfterMs;
  }

  override toJSON(): ErrorJSON {
    return this.retryAfterMs === undefined ? super.toJSON() : { ...super.toJSON(), retryAfterMs: this.retryAfterMs };
  }
}

/** An attempt ran out of time. It may still be running, so it is not known to be safe to run again. */
export class TimeoutError extends PipelineError {
  static {
    defineError(this, 'TimeoutError', 'The operation took too long.');
  }
  readonly code = 'timeout';
  readonly status: number = 504;
}

const UNEXPECTED = 'An unexpected error occurred.';

/** A fault of the program. `toJSON()` shows only the correlation id, whatever the message and the cause say. */
export class UnexpectedError extends PipelineError {
  static {
    defineError(this, 'UnexpectedError');
  }
  readonly code = 'unexpected';
  readonly status: number = 500;
  /** Ties what the caller saw to what was logged. */
  readonly correlationId?: string;

  constructor(message = UNEXPECTED, options?: ErrorOptions & { correlationId?: string }) {
    super(message, options);
    this.correlationId = options?.correlationId;
  }

  override toJSON(): ErrorJSON {
    const json = { code: this.code, message: UNEXPECTED };
    return this.correlationId === undefined ? json : { ...json, correlationId: this.correlationId };
  }
}

/** The program is wired wrongly. The problems name its classes, so `toJSON()` leaves them out. */
export class ConfigurationError extends PipelineError {
  static {
    defineError(this, 'ConfigurationError');
  }
  readonly code = 'configuration';
  readonly status: number = 500;
  /** Every problem that was found, each with its remedy. */
  readonly problems: string[];

  constructor(
    problems: string | readonly string[] = 'The application is not configured correctly.',
    options?: ErrorOptions,
  ) {
    const distinct = typeof problems === 'string' ? [problems] : [...new Set(problems)];
    super(
      distinct.length === 1 ? distinct[0] : [`${distinct.length} configuration problems:`, ...distinct].join('\n- '),
      options,
    );
    this.problems = distinct;
  }

  override toJSON(): ErrorJSON {
    return { code: this.code, message: UNEXPECTED };
  }
}
