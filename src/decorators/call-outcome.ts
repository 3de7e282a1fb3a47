import { PipelineError, isRefusal } from '../errors';
import { isAbort, type Context } from '../pipeline';

/** How a call ended, as logs and traces tell it. */
export interface CallOutcome {
  /** `ok`, `aborted`, or an error's code. */
  readonly code: string;
  readonly kind: 'fine' | 'refusal' | 'fault';
  readonly error?: unknown;
}

export const SUCCESS: CallOutcome = { code: 'ok', kind: 'fine' };

export function outcomeOfError(error: unknown, context: Context): CallOutcome {
  if (isAbort(error, context)) return { code: 'aborted', kind: 'fine' };
  const code = error instanceof PipelineError ? error.code : 'unexpected';
  return { code, kind: isRefusal(error) ? 'refusal' : 'fault', error };
}
