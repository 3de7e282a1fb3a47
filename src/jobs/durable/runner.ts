import { settle, type LazySignal } from '../../async';
import type { Bus } from '../../bus';
import { Authorize } from '../../decorators';
import { ConfigurationError, ForbiddenError, UnknownOperationError, isRefusal } from '../../errors';
import { namedSubclassOf } from '../../messages';
import { heardErrors } from '../../options';
import { isAbort, labelOf, type Clock, type Context, type Edge, type Operation } from '../../pipeline';
import { Attempts, type LoadPrincipal, type OpenedJob } from '../attempts';
import { plannedWait } from '../error-policy';
import { readEnvelope, type Envelope } from '../format/envelope';
import { readInput } from '../format/read-input';
import { jobTypeOf, jobTypesOf, type JobType } from '../job-types';
import { Durable } from './marks';
import { schedulesOf, type Schedule } from './schedules';
import { kindOfJob } from './store';

/** The edge of a call that is a durable job. */
export interface JobEdge extends Edge {
  /** Is called at the start of the job's transaction. */
  join?(context: Context): Promise<void> | undefined;
}

/** A job that a worker has taken from a store. */
export interface ClaimedJob extends Pick<JobEdge, 'join'> {
  /** Gives what should be its envelope. It may throw. */
  read(): unknown;
  /** From 1. */
  readonly attempt: number;
  /** How many of the earlier attempts ended with an error, and not with the loss of their worker. */
  readonly failures: number;
}

/** What is to become of a job after an attempt. */
export type Verdict =
  | { readonly is: 'done' }
  /** The bus lacks the code for all jobs of this kind. */
  | { readonly is: 'unknown'; readonly error: unknown; readonly kind: string; readonly isTick: boolean }
  /** Without `waitMs`, it has failed for good. */
  | { readonly is: 'failed'; readonly error: unknown; readonly correlationId?: string; readonly waitMs?: number };

/** Runs the durable jobs of one bus, and applies the error policy to them. */
export class DurableRunner {
  readonly schedules: readonly Schedule[];
  private readonly attempts: Attempts;
  private readonly listeners: readonly Operation[];
  private readonly types = new Map<string, JobType>();

  constructor(
    private readonly bus: Bus,
    private readonly clock: Clock,
    private readonly report: (error: unknown) => void,
    loadPrincipal?: LoadPrincipal,
  ) {
    this.attempts = new Attempts(bus, report, loadPrincipal);
    this.schedules = schedulesOf(bus.operations);
    this.listeners = bus.operations.filter((operation) => operation.mark(Durable) !== undefined);
  }

  /** Throws if the bus would refuse every tick of a schedule. */
  async verifySchedules(): Promise<void> {
    const problems: string[] = [];
    for (const { operation, principal } of this.schedules) {
      const outcome = await this.bus.check(operation.stableName!, {}, { principal });
      if (outcome.ok || !/^(invalid_input|unauthenticated|forbidden)$/.test(outcome.error.code)) continue;
      // A policy may well decide otherwise when the time comes.
      if (outcome.error instanceof ForbiddenError && hasPolicy(operation)) continue;
      problems.push(
        `@Cron on ${labelOf(operation)} would be refused at every tick: ${outcome.error.message} ` +
          'Give @Cron a principal that may send the command, and let the command need no input.',
      );
    }
    if (problems.length > 0) throw new ConfigurationError(problems);
  }

  async run(job: ClaimedJob, signal: LazySignal): Promise<Verdict> {
    let opened: OpenedJob;
    try {
      const envelope = readEnvelope(job.read());
      const type = this.typeOf(envelope);
      if (!type) return unknown(envelope);
      opened = {
        type,
        envelope,
        input: readInput(envelope, type.classes),
        principal: this.scheduleOf(envelope)?.principal,
      };
    } catch (error) {
      this.report(error);
      return { is: 'failed', error };
    }

    let isInDoubt = false;
    let isUnheard = false;
    const extend = (edge: Edge): JobEdge => ({
      ...edge,
      operation: opened.type.operation,
      around: onFailure(edge, (error, context) => {
        // No caller waits for a durable job, so `onError` hears of its refusal as it hears of a fault.
        if (isRefusal(error)) context.report(error);
        else isUnheard = !heardErrors.has(error as Error) && !isAbort(error, context);
      }),
      join(context) {
        context.transaction!.afterEnd((outcome) => void (isInDoubt = outcome === 'unknown'));
        return job.join?.(context);
      },
    });
    const outcome = await this.attempts.run(opened, job.attempt, signal, extend);
    if (outcome.ok) return { is: 'done' };
    const { error } = outcome;
    const { policy } = opened.type;
    // A commit in doubt is safe to repeat: if it went through, it has completed the job too.
    const mayRepeat = outcome.mayRepeat || (isInDoubt && policy.repeats);
    const waitMs = mayRepeat ? plannedWait(error, job.failures + 1, policy, this.clock.random()) : undefined;
    if (isUnheard && waitMs === undefined) this.report(error);
    return { is: 'failed', error, correlationId: opened.envelope.correlationId, waitMs };
  }

  private typeOf(envelope: Envelope): JobType | undefined {
    const { name, listener, schedule } = envelope;
    if (schedule !== undefined && !this.scheduleOf(envelope)) return undefined;
    if (listener === undefined) return jobTypesOf(this.bus).get(name);
    const kind = kindOfJob(envelope);
    const type = this.types.get(kind) ?? this.listenerTypeOf(name, listener);
    if (type) this.types.set(kind, type);
    return type;
  }

  /** A listener of a base class gets an instance of the subclass that was published. */
  private listenerTypeOf(event: string, listener: string): JobType | undefined {
    const operations = this.listeners.filter((operation) => operation.mark(Durable) === listener);
    const exact = operations.find(({ stableName }) => stableName === event);
    if (exact) return jobTypeOf(exact);
    for (const operation of operations) {
      const Event = namedSubclassOf(operation.messageClass!, event);
      if (Event) return jobTypeOf(operation, Event);
    }
    return undefined;
  }

  private scheduleOf({ name, schedule }: Envelope): Schedule | undefined {
    return this.schedules.find(({ operation, text }) => text === schedule && operation.stableName === name);
  }
}

function onFailure({ around }: Edge, notice: (error: unknown, context: Context) => void): Edge['around'] {
  return (chain, message, context) =>
    settle(
      () => (around ? around(chain, message, context) : chain(message, context)),
      (result) => result,
      (error) => {
        notice(error, context);
        throw error;
      },
    );
}

function hasPolicy(operation: Operation): boolean {
  return operation.marks(Authorize).some(({ value }) => value.some((requirement) => typeof requirement !== 'string'));
}

function unknown(envelope: Envelope): Verdict {
  const [name, listener] = [envelope.name, envelope.listener].map((text) => text && JSON.stringify(text.slice(0, 100)));
  const missing = listener ? `durable listener ${listener} for the event ${name}` : `command named ${name}`;
  const error = new UnknownOperationError(`This worker has no ${missing}. Such jobs wait for a worker that has.`);
  return { is: 'unknown', error, kind: kindOfJob(envelope), isTick: envelope.schedule !== undefined };
}
