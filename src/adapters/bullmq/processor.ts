import type { BackoffOptions, Job, KeepJobs, WorkerOptions } from 'bullmq';
import type { LazySignal } from '../../async';
import type { Bus } from '../../bus';
import { UnexpectedError, UnknownOperationError } from '../../errors';
import { Attempts, DEFAULT_ATTEMPTS, DEFAULT_DELAY_MS, RunningJobs, detailsOf, jobTypesOf } from '../../jobs';
import { readEnvelope, readInput, storeError, storeResult, waitAfter } from '../../jobs';
import type { JobType, LoadPrincipal, OpenedJob, RetryPolicy, StoredOutcome } from '../../jobs';
import { exponentialBackoff } from './new-jobs';
import { bullmq } from './peers';
import { withRemovalNote } from './removed-jobs';

type Settings = Pick<WorkerOptions, 'settings'> & { removeOnComplete?: KeepJobs; removeOnFail?: KeepJobs };

/** Runs jobs through the bus, and puts what comes of them in BullMQ's terms. */
export class Processor {
  readonly running = new RunningJobs<Job>();
  private readonly types: ReadonlyMap<unknown, JobType>;
  private readonly attempts: Attempts;

  constructor(
    bus: Bus,
    private readonly report: (error: unknown) => void,
    loadPrincipal: LoadPrincipal | undefined,
    private readonly worker: Settings,
  ) {
    this.types = jobTypesOf(bus);
    this.attempts = new Attempts(bus, report, loadPrincipal);
  }

  async run(job: Job, token: string | undefined, signal: LazySignal): Promise<StoredOutcome> {
    const opened = this.open(job);
    const outcome = await this.attempts.run(opened, job.attemptsStarted, signal);
    if (outcome.ok) {
      const removal = job.opts.removeOnComplete ?? this.worker.removeOnComplete;
      return withRemovalNote(this.stored(outcome.value, opened), removal);
    }
    const { error, mayRepeat } = outcome;
    if (this.running.givesBackAfter(error)) {
      await job.moveToWait(token);
      throw new bullmq.WaitingError();
    }
    const isPlanned = mayRepeat && !signal.aborted && (await this.planRetry(job, opened.type.policy, error));
    throw this.failure(job, isPlanned ? Error : bullmq.UnrecoverableError, error, opened.envelope.correlationId);
  }

  private open(job: Job): OpenedJob {
    try {
      const envelope = readEnvelope(job.data);
      const type = this.types.get(envelope.name) ?? unknownName(envelope.name);
      return { envelope, type, input: readInput(envelope, type.classes) };
    } catch (error) {
      this.report(error);
      throw this.failure(job, bullmq.UnrecoverableError, error, undefined);
    }
  }

  private stored(result: unknown, { type, envelope: { correlationId } }: OpenedJob): StoredOutcome {
    try {
      return storeResult(result);
    } catch (cause) {
      // The command has taken effect, so its job must complete: a failed one invites a replay.
      const error = new UnexpectedError(`The result of ${type.name} cannot be stored.`, { cause, correlationId });
      this.report(error);
      return storeError(error, correlationId);
    }
  }

  /** Sets the attempts and the wait that BullMQ is about to read from the job. False if the backoff says to give up. */
  private async planRetry(job: Job, policy: RetryPolicy, error: unknown): Promise<boolean> {
    job.opts.attempts ||= DEFAULT_ATTEMPTS;
    const backoff = (job.opts.backoff ?? exponentialBackoff(DEFAULT_DELAY_MS)) as BackoffOptions;
    const strategy = this.worker.settings?.backoffStrategy;
    let planned: number | undefined;
    try {
      planned = await bullmq.Backoffs.calculate(backoff, job.attemptsMade + 1, error as Error, job, strategy);
    } catch (fault) {
      this.report(fault);
      return false;
    }
    job.opts.backoff = { type: 'fixed', delay: waitAfter(error, planned || 0, policy) };
    return planned !== -1;
  }

  /** BullMQ stores the message, which callers get, and the stack, which only operators see. */
  private failure(job: Job, Class: new (message: string) => Error, cause: unknown, correlationId?: string): Error {
    const stored = withRemovalNote(storeError(cause, correlationId), job.opts.removeOnFail ?? this.worker.removeOnFail);
    return Object.assign(new Class(JSON.stringify(stored)), { cause, stack: detailsOf(cause) });
  }
}

function unknownName(name: string): never {
  throw new UnknownOperationError(
    `This worker has no command or query named ${JSON.stringify(name.slice(0, 100))}. ` +
      'Give its bus the handler, and replay the job.',
  );
}
