import type { BackoffOptions, BackoffStrategy, Job } from 'bullmq';
import type { Bus } from '../../bus';
import { TransientError, UnexpectedError, UnknownOperationError, isRefusal } from '../../errors';
import type { Principal } from '../../pipeline';
import { readEnvelope, storedPrincipal, type Envelope } from './format/envelope';
import { storeError, storeResult, type StoredOutcome } from './format/outcome';
import { readInput } from './format/read-input';
import { bullmq } from './peers';
import { exponentialBackoff, routesOf, type Route } from './routes';
import { inTraceContext } from './trace-context';

/** Gives the principal that a job runs as, or undefined if it is gone, so that the job runs as nobody. */
export type LoadPrincipal = (stored: Principal) => Principal | undefined | PromiseLike<Principal | undefined>;

/** For a job that names none. Applied in the worker, they hold for any producer, and no job has to carry them. */
const DEFAULT_ATTEMPTS = 8;
const DEFAULT_DELAY_MS = 1000;

interface Delivery {
  readonly envelope: Envelope;
  readonly route: Route;
  readonly input: unknown;
}

/** Runs jobs through the bus, and puts what comes of them in BullMQ's terms. */
export class Processor {
  private readonly routes: Map<string, Route>;

  constructor(
    private readonly bus: Bus,
    private readonly report: (error: unknown) => void,
    private readonly loadPrincipal: LoadPrincipal | undefined,
    private readonly backoffStrategy: BackoffStrategy | undefined,
  ) {
    this.routes = new Map(routesOf(bus).map((route) => [route.name, route]));
  }

  /** The signal aborts when the worker gives its jobs back. */
  async run(job: Job, token: string | undefined, signal: AbortSignal): Promise<StoredOutcome> {
    const { envelope, route, input } = this.open(job);
    const { correlationId, idempotencyKey, locale, coerce } = envelope;
    let repeats = false;
    const request = (): void => void (repeats = route.repeats);
    const redelivery = route.repeats ? { attempt: job.attemptsStarted, request } : undefined;

    let result: unknown;
    try {
      let principal = envelope.principal && storedPrincipal(envelope.principal);
      if (principal && this.loadPrincipal) principal = await this.reload(principal, envelope, request);
      const options = { principal, signal, correlationId, idempotencyKey, locale, coerce, redelivery };
      result = await inTraceContext(envelope, () => this.bus.send(route.Message, input as never, options));
    } catch (error) {
      if (signal.aborted && !isRefusal(error)) {
        await job.moveToWait(token);
        throw new bullmq.WaitingError();
      }
      const isPlanned = repeats && (await this.planRetry(job, route, error));
      throw failure(isPlanned ? Error : bullmq.UnrecoverableError, error, correlationId);
    }

    try {
      return storeResult(result);
    } catch (cause) {
      // The command has taken effect, so its job must complete: a failed one invites a replay.
      const error = new UnexpectedError(`The result of ${route.name} cannot be stored.`, { cause, correlationId });
      this.report(error);
      return storeError(error, correlationId);
    }
  }

  private open(job: Job): Delivery {
    try {
      const envelope = readEnvelope(job.data);
      const route = this.routes.get(envelope.name) ?? unknownName(envelope.name);
      return { envelope, route, input: readInput(envelope, route.classes) };
    } catch (error) {
      this.report(error);
      throw failure(bullmq.UnrecoverableError, error, undefined);
    }
  }

  private async reload(stored: Principal, envelope: Envelope, request: () => void): Promise<Principal | undefined> {
    try {
      return await inTraceContext(envelope, () => this.loadPrincipal!(stored));
    } catch (error) {
      if (error instanceof TransientError) request();
      if (!isRefusal(error)) this.report(error);
      throw error;
    }
  }

  /** Sets the attempts and the wait that BullMQ is about to read from the job. False if the backoff says to give up. */
  private async planRetry(job: Job, { maxDelayMs }: Route, error: unknown): Promise<boolean> {
    job.opts.attempts ||= DEFAULT_ATTEMPTS;
    const backoff = (job.opts.backoff ?? exponentialBackoff(DEFAULT_DELAY_MS)) as BackoffOptions;
    let planned: number | undefined;
    try {
      planned = await bullmq.Backoffs.calculate(
        backoff,
        job.attemptsMade + 1,
        error as Error,
        job,
        this.backoffStrategy,
      );
    } catch (fault) {
      this.report(fault);
      return false;
    }
    const asked = error instanceof TransientError && Number.isFinite(error.retryAfterMs) ? error.retryAfterMs! : 0;
    job.opts.backoff = { type: 'fixed', delay: Math.ceil(Math.max(Math.min(planned || 0, maxDelayMs), asked)) };
    return planned !== -1;
  }
}

function unknownName(name: string): never {
  throw new UnknownOperationError(
    `This worker has no command or query named ${JSON.stringify(name.slice(0, 100))}. ` +
      'Give its bus the handler, and replay the job.',
  );
}

/** BullMQ stores the message, which callers get, and the stack, which only operators see. */
function failure(Class: new (message: string) => Error, cause: unknown, correlationId: string | undefined): Error {
  const error = new Class(JSON.stringify(storeError(cause, correlationId)));
  return Object.assign(error, { cause, stack: stacksOf(cause) });
}

/** Errors' other properties are left out, as they often hold rows, requests and credentials. */
function stacksOf(error: unknown, depth = 1): string {
  if (!(error instanceof Error))
    return typeof error === 'object' && error ? 'An object that is no Error' : String(error);
  const causes = error.cause !== undefined && depth < 10 ? `\nCaused by: ${stacksOf(error.cause, depth + 1)}` : '';
  return `${error.stack}${causes}`;
}
