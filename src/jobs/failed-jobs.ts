import { ConflictError, NotFoundError, type PipelineError } from '../errors';
import { aCount, requireOptions, type OptionCheck } from '../options';

/** A job that has failed for good, and waits to be replayed. */
export interface FailedJob {
  readonly id: string;
  /** The `@Named` name. */
  readonly name: string;
  /** The envelope, or whatever else the job holds. */
  readonly data: unknown;
  /** What the job failed with. It is safe to show a caller. */
  readonly error: PipelineError;
  /** The last failure with its causes and stacks: for operators, not for callers. */
  readonly details: string;
  readonly attempts: number;
  readonly failedAt: Date;
}

/** A part of a list. Default: the first 100. */
export interface Page {
  readonly offset?: number;
  readonly limit?: number;
}

export const aCountFromZero: OptionCheck = ['a whole number from 0', (value) => value === 0 || aCount[1](value)];

export function readPage(page: Page = {}): Required<Page> {
  requireOptions('failed', page, { offset: aCountFromZero, limit: aCount });
  return { offset: page.offset ?? 0, limit: page.limit ?? 100 };
}

/** Errors' other properties are left out, as they often hold rows, requests and credentials. */
export function detailsOf(error: unknown, depth = 1): string {
  if (!(error instanceof Error))
    return typeof error === 'object' && error ? 'An object that is no Error' : String(error);
  const causes = error.cause !== undefined && depth < 10 ? `\nCaused by: ${detailsOf(error.cause, depth + 1)}` : '';
  return `${error.stack}${causes}`;
}

export function noSuchJob(): NotFoundError {
  return new NotFoundError('The queue has no such job. It may have finished and been trimmed.');
}

export function notFailed(): ConflictError {
  return new ConflictError('Only a failed job can be replayed, and this one is waiting, running or completed.');
}
