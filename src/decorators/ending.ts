import { PipelineError, isRefusal } from '../errors';
import { isAbort, type Context } from '../pipeline';

/** How a call ended, as logs and traces tell it. */
export interface Ending {
  /** `ok`, `aborted`, or an error's code. */
  readonly outcome: string;
  readonly kind: 'fine' | 'refusal' | 'fault';
  readonly error?: unknown;
}

export const SUCCESS: Ending = { outcome: 'ok', kind: 'fine' };

export function endingOf(error: unknown, context: Context): Ending {
  if (isAbort(error, context)) return { outcome: 'aborted', kind: 'fine' };
  const outcome = error instanceof PipelineError ? error.code : 'unexpected';
  return { outcome, kind: isRefusal(error) ? 'refusal' : 'fault', error };
}
