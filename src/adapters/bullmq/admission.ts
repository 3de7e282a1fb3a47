import { randomUUID } from 'node:crypto';
import type { JobsOptions } from 'bullmq';
import type { Bus } from '../../bus';
import { ConfigurationError, InvalidInputError } from '../../errors';
import { isPlain, isRecord } from '../../input';
import { optionProblems, type OptionCheck } from '../../options';
import type { Context, Principal } from '../../pipeline';
import {
  VERSION,
  aCoerce,
  aPrincipal,
  aText,
  storedPrincipal,
  type Envelope,
  type StoredInput,
} from './format/envelope';
import { readInput } from './format/read-input';
import { writeInput } from './format/write-input';
import type { EnqueueOptions } from './queue-types';
import { routesOf, type Route } from './routes';
import { jobChecks, refuseProblems } from './settings';
import { activeTraceContext } from './trace-context';

/** A job as BullMQ takes it. */
export interface NewJob {
  readonly name: string;
  readonly data: Envelope;
  readonly opts: JobsOptions & { jobId: string };
}

const checks: Record<string, OptionCheck> = {
  // It is for the bus to refuse a principal first, with its own error.
  principal: ['a principal', () => true],
  signal: ['an AbortSignal', (value) => typeof (value as AbortSignal | null)?.aborted === 'boolean'],
  correlationId: aText,
  locale: aText,
  idempotencyKey: aText,
  coerce: aCoerce,
  ...jobChecks,
};

/** Decides what gets into the queue: only what the bus accepts, in the very form that a worker will see. */
export class Admission {
  private readonly routes = new Map<unknown, Route>();

  constructor(
    private readonly bus: Bus,
    private readonly sizeLimit: number | undefined,
  ) {
    for (const route of routesOf(bus)) this.routes.set(route.name, route).set(route.Message, route);
  }

  async one(target: unknown, input: unknown, options: EnqueueOptions = {}): Promise<NewJob> {
    refuseProblems(optionProblems('enqueue', options, checks));
    return this.admit(this.routes.get(target) ?? (await this.refuseTarget(target)), input, options);
  }

  async all(target: unknown, inputs: readonly unknown[], options: EnqueueOptions = {}): Promise<NewJob[]> {
    refuseProblems(optionProblems('enqueueAll', options, checks));
    const route = this.routes.get(target) ?? (await this.refuseTarget(target));
    if (!Array.isArray(inputs)) throw new InvalidInputError('The inputs must be an array.');
    const jobs: NewJob[] = [];
    for (const [index, input] of [...inputs].entries()) {
      const own = options.idempotencyKey
        ? { ...options, idempotencyKey: `${options.idempotencyKey}:${index}` }
        : options;
      try {
        jobs.push(await this.admit(route, input, own));
      } catch (error) {
        if (!(error instanceof InvalidInputError)) throw error;
        throw new InvalidInputError(error.issues.map((issue) => ({ ...issue, path: [index, ...issue.path] })));
      }
    }
    return jobs;
  }

  private async admit(route: Route, input: unknown = {}, options: EnqueueOptions): Promise<NewJob> {
    const jobId = randomUUID();
    const { signal, locale, coerce, correlationId = jobId, idempotencyKey = jobId } = options;
    const trace = activeTraceContext();
    let principal: Principal | undefined;
    const onAccepted = (context: Context): void => void (principal = context.principal);
    const call = { principal: options.principal, signal, correlationId, locale, idempotencyKey, coerce, onAccepted };

    let stored: StoredInput;
    try {
      // The bus reads an object of an unrelated class as plain data.
      const isForeign = !isPlain(input) && !(input instanceof route.Message) && isRecord(input);
      stored = writeInput(isForeign ? { ...(input as object) } : input, route.classes);
    } catch (unstorable) {
      const outcome = await this.bus.check(route.Message, input, call);
      throw outcome.ok ? unstorable : outcome.error;
    }
    const outcome = await this.bus.check(route.Message, readInput(stored, route.classes), call);
    if (!outcome.ok) throw outcome.error;
    // `bus.check` ignores keys, and the worker would refuse this one.
    if (idempotencyKey === '') throw new InvalidInputError('The idempotency key must be text, and not empty.');

    principal ??= options.principal;
    if (principal && !aPrincipal[1](principal)) {
      throw new ConfigurationError(`The principal cannot be stored in a job. Give it ${aPrincipal[0]}.`);
    }
    const data: Envelope = {
      version: VERSION,
      name: route.name,
      input: stored.input,
      instances: stored.instances,
      coerce,
      principal: principal ? storedPrincipal(principal) : undefined,
      correlationId,
      idempotencyKey,
      locale,
      traceparent: trace?.traceparent,
      tracestate: trace?.tracestate,
    };
    if (this.sizeLimit && Buffer.byteLength(JSON.stringify(data)) > this.sizeLimit) {
      const message = `The job is larger than the queue's limit of ${this.sizeLimit} bytes.`;
      throw new InvalidInputError([{ path: [], rule: 'sizeLimit', message }]);
    }
    return { name: route.name, data, opts: jobOptionsOf(jobId, route, options) };
  }

  private async refuseTarget(target: unknown): Promise<never> {
    const operation = this.bus.operations.find(({ kind, messageClass }) => kind !== 'event' && messageClass === target);
    if (operation?.messageClass) {
      throw new ConfigurationError(
        `${operation.messageClass.name} cannot be queued, as a rename would strand its jobs. Give it @Named('a.name').`,
      );
    }
    const outcome = await this.bus.check(target as string);
    throw (outcome as { error: unknown }).error;
  }
}

/** An option that holds undefined would wipe out BullMQ's default. */
function jobOptionsOf(jobId: string, route: Route, options: EnqueueOptions): NewJob['opts'] {
  const { delay, priority, attempts = route.attempts, backoff = route.backoff } = options;
  const opts: NewJob['opts'] = { jobId };
  if (delay !== undefined) opts.delay = Math.ceil(delay);
  if (priority !== undefined) opts.priority = priority;
  if (attempts !== undefined) opts.attempts = attempts;
  if (backoff !== undefined) opts.backoff = backoff;
  return opts;
}
