import type { HttpException } from '@nestjs/common';
import { isThenable } from '../../async';
import { PipelineError } from '../../errors';
import { Refused, type Next } from '../../pipeline';
import { common } from './peers';

/** The codes of the built-in refusals, so that logs and a job's outcome name a 404 alike, whoever threw it. */
const CODES: Readonly<Record<number, string>> = {
  401: 'unauthenticated',
  403: 'forbidden',
  404: 'not_found',
  409: 'conflict',
};

/** An `HttpException` below 500 within a chain, whose decorators know a refusal only as a `PipelineError`. */
class HttpRefusal extends PipelineError {
  readonly code: string;
  readonly status: number;

  constructor(exception: HttpException) {
    super(exception.message, { cause: exception });
    this.status = exception.getStatus();
    this.code = CODES[this.status] ?? 'request_refused';
  }
}

export function asRefusal(error: unknown): unknown {
  return error instanceof common.HttpException && error.getStatus() < 500 ? new HttpRefusal(error) : error;
}

/** The error as the app threw it. */
export function asThrown(error: unknown): unknown {
  return error instanceof HttpRefusal ? error.cause : error;
}

function refuse(error: unknown): never {
  throw asRefusal(error);
}

/** Makes a refusal of each `HttpException` below 500 that leaves the chain. */
export function refusing(chain: Next): Next {
  return function httpExceptions(message, context) {
    try {
      const result = chain(message, context);
      return isThenable(result) && !(result instanceof Refused) ? Promise.resolve(result).catch(refuse) : result;
    } catch (error) {
      return refuse(error);
    }
  };
}
