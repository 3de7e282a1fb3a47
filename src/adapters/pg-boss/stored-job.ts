import type { JobInsert } from 'pg-boss';
import { UnknownOperationError } from '../../errors';
import { detailsOf, kindOfJob, malformed, readFailure, storeError, type NewJob } from '../../jobs';
import type { FailedDurableJob } from './types';

const VERSION = 1;

/** The `data` of a row. Every later release reads it. */
export interface StoredJob {
  readonly version: typeof VERSION;
  /** JSON as text, because `jsonb` refuses NUL and lone surrogates, and would fail the caller's transaction. */
  readonly envelope: string;
  /** Attempts since the last replay that ended with an error. */
  readonly failures?: number;
  /** Starts that count as no attempt: those before the last replay, and those that a worker gave back. */
  readonly uncounted?: number;
}

export function rowOf({ id, envelope, dueAt }: NewJob): JobInsert {
  const data: StoredJob = { version: VERSION, envelope: JSON.stringify(envelope) };
  return {
    id,
    data,
    group: { id: kindOfJob(envelope) },
    startAfter: dueAt === undefined ? undefined : new Date(dueAt),
  };
}

/** Throws a refusal that says why the data holds no envelope. */
export function envelopeIn(data: unknown): unknown {
  const { version, envelope } = Object(data) as StoredJob;
  if (typeof version === 'number' && version !== VERSION) {
    throw new UnknownOperationError(
      `The job has version ${version}, and this worker reads version ${VERSION}. ` +
        'Upgrade cqs-pipeline on the workers, and replay the job.',
    );
  }
  try {
    return JSON.parse(envelope);
  } catch {
    throw malformed('envelope', 'must be JSON text');
  }
}

/** pg-boss counts every start of a job, which is how it tells a stale attempt from the current one. */
export function countsOf(data: unknown, retryCount: number): { attempt: number; failures: number; uncounted: number } {
  const stored = Object(data) as StoredJob;
  const uncounted = Number(stored.uncounted) || 0;
  return { attempt: retryCount + 1 - uncounted, failures: Number(stored.failures) || 0, uncounted };
}

/** The `output` of a row whose attempt has failed. It is text for the same reason as the envelope. */
export function outputOf(error: unknown, correlationId: string | undefined): object {
  return { failure: JSON.stringify({ ...storeError(error, correlationId), details: detailsOf(error) }) };
}

/** A failed row, as far as it is read. `value` is what pg-boss writes when it fails a job itself. */
export interface FailedRow {
  readonly id: string;
  readonly data: unknown;
  readonly output: { readonly failure?: string; readonly value?: { readonly message?: string } } | null;
  readonly retry_count: number;
  readonly completed_on: Date | string;
}

export function failedJobOf({ id, data, output, retry_count, completed_on }: FailedRow): FailedDurableJob {
  const envelope = orElse(() => envelopeIn(data), data);
  const { name, listener } = Object(envelope) as { name?: string; listener?: string };
  const reason = output?.failure ?? output?.value?.message ?? JSON.stringify(output);
  return {
    id,
    name: String(name ?? ''),
    listener,
    data: envelope,
    error: readFailure(reason, 'pg-boss'),
    details: orElse(() => JSON.parse(output!.failure!).details, reason),
    attempts: countsOf(data, retry_count).attempt,
    failedAt: new Date(completed_on),
  };
}

function orElse<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}
