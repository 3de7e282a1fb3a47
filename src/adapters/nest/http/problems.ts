import { STATUS_CODES } from 'node:http';
import { inspect } from 'node:util';
import type { ArgumentsHost, ExceptionFilter, ExecutionContext, HttpException } from '@nestjs/common';
import type { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import { PipelineError } from '../../../errors';
import { CLIENT_GONE, answerFailure, correlationIdOf, headersToSet, type Answer } from '../../../http';
import { heardErrors } from '../../../options';
import { asThrown } from '../http-exceptions';
import type { PipelineModuleOptions } from '../options';
import { common, core, rxjs } from '../peers';
import { isLeftToCatchAll } from './catch-all';
import type { Request, ServedRequest } from './served-request';

const logger = new common.Logger('PipelineModule');

const logFault: PipelineModuleOptions['onError'] = (error, { correlationId }) => {
  if (!heardErrors.has(error)) logger.error(`The request ${correlationId} failed.`, inspect(error));
};

/** Answers a `PipelineError` with problem details, unless the app has a filter for it. */
export class Problems implements ExceptionFilter {
  private readonly correlationIds = new WeakMap<Request, string>();

  constructor(
    private readonly adapterHost: HttpAdapterHost,
    private readonly config: ApplicationConfig,
    private readonly optionsOf: () => PipelineModuleOptions,
  ) {}

  /** What Nest's filters are to get in place of an error that leaves a controller. */
  forFilters(thrown: unknown, served: ServedRequest, host: ExecutionContext): unknown {
    if (served.isHangUp(thrown)) return new common.HttpException('The client has left.', CLIENT_GONE.status);
    const error = asThrown(thrown);
    if (!(error instanceof PipelineError)) return error;
    this.correlationIds.set(served.request, served.correlationId);
    // Such a filter takes all but an HttpException for a 500.
    return isLeftToCatchAll(error, host, this.config) ? this.asHttpException(error, host) : error;
  }

  catch(error: PipelineError, host: ArgumentsHost): unknown {
    if (host.getType() === 'rpc') return rxjs.throwError(() => error.toJSON());
    if (host.getType() !== 'http') throw error;
    const { httpAdapter } = this.adapterHost;
    const thrown = asThrown(error);
    if (thrown !== error) return new core.BaseExceptionFilter(httpAdapter).catch(thrown, host);

    const response = host.getArgByIndex(1);
    const answer = this.answerTo(error, host);
    if (httpAdapter.isHeadersSent(response)) httpAdapter.end(response);
    else {
      this.setHeaders(answer, response);
      httpAdapter.reply(response, JSON.stringify(answer.body), answer.status);
    }
    return undefined;
  }

  private asHttpException(error: PipelineError, host: ArgumentsHost): HttpException {
    const { headers, ...answer } = this.answerTo(error, host);
    const { 'content-type': _ofProblemDetails, ...others } = headers;
    const response = host.getArgByIndex(1);
    if (!this.adapterHost.httpAdapter.isHeadersSent(response))
      this.setHeaders({ ...answer, headers: others }, response);
    const body = answer.body as { title: string; detail?: string };
    const exception = new common.HttpException(body, answer.status, { cause: error });
    return Object.assign(exception, { message: body.detail ?? body.title });
  }

  private answerTo(error: PipelineError, host: ArgumentsHost): Answer {
    const request: Request = host.getArgByIndex(0);
    const { challenge, onError = logFault } = this.optionsOf();
    const correlationId = this.correlationIds.get(request) ?? correlationIdOf(request.headers);
    const answer = answerFailure(error, request, correlationId, { challenge, onError });
    if (answer.status !== 500 || !(error.cause instanceof common.HttpException)) return answer;
    // `exceptionHandling()` hides what a fault says, but clients and proxies act on a 502 or a 503.
    const status = Math.max(error.cause.getStatus(), 500);
    return { ...answer, status, body: { ...(answer.body as object), title: STATUS_CODES[status], status } };
  }

  private setHeaders(answer: Answer, response: { getHeader(name: string): unknown }): void {
    for (const [name, value] of Object.entries(headersToSet(answer, (name) => response.getHeader(name)))) {
      this.adapterHost.httpAdapter.setHeader(response, name, value as string);
    }
  }
}

common.Catch(PipelineError)(Problems);
