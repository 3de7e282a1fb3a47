import { PipelineError, UnexpectedError } from '../../errors';
import { callOrWarn, heardErrors, warn } from '../../options';
import type { Answer } from './answer';
import type { RoutesOptions } from '../options';
import { problem } from './problem';

/** Answers whatever was thrown, and sees to it that someone hears of a fault. It never throws. */
export function answerFailure<Request>(
  thrown: unknown,
  request: Request,
  requestId: string,
  options: Pick<RoutesOptions<Request>, 'challenge' | 'onError'>,
): Answer {
  const error =
    thrown instanceof PipelineError
      ? thrown
      : new UnexpectedError(undefined, { cause: thrown, correlationId: requestId });
  // The client must be given the id under which the fault was logged.
  const correlationId = (error instanceof UnexpectedError && error.correlationId) || requestId;
  let answer: Answer;
  try {
    answer = problem(error, correlationId, options.challenge ?? 'Bearer');
  } catch (cause) {
    const fault = new UnexpectedError(`The toJSON of this error failed: ${error}`, { cause, correlationId });
    return answerFailure(fault, request, requestId, options);
  }
  if (answer.status < 500) return answer;

  const { onError } = options;
  if (onError) {
    callOrWarn('The "onError" of the routes', () => onError(error, { request, correlationId }), error);
  } else if (!heardErrors.has(error)) {
    warn(`The request ${correlationId} failed with status ${answer.status}.`, error);
  }
  return answer;
}
