import type { JobsOptions } from 'bullmq';
import type { Bus } from '../../bus';
import { InvalidInputError } from '../../errors';
import { Admission, JITTER, callChecks, copyInput, type Envelope, type InputCopy, type JobType } from '../../jobs';
import { requireOptions } from '../../options';
import type { EnqueueOptions } from './queue-types';
import { jobChecks } from './settings';

/** A job as BullMQ takes it. */
export interface NewJob {
  readonly name: string;
  readonly data: Envelope;
  readonly opts: JobsOptions;
}

const checks = { ...callChecks, ...jobChecks };

export function exponentialBackoff(delay: number): JobsOptions['backoff'] {
  return { type: 'exponential', delay, jitter: JITTER };
}

/** Makes BullMQ's jobs of what the bus accepts. Input and options are read before anything is awaited. */
export class NewJobs {
  private readonly admission: Admission;

  constructor(
    bus: Bus,
    private readonly sizeLimit: number | undefined,
  ) {
    this.admission = new Admission(bus);
  }

  one(target: unknown, input: unknown, options: EnqueueOptions = {}): Promise<NewJob> {
    requireOptions('enqueue', options, checks);
    const type = this.admission.typeOf(target);
    return type ? this.admit(type, copyInput(type, input), options) : this.admission.refuse(target);
  }

  async all(target: unknown, inputs: readonly unknown[], given: EnqueueOptions = {}): Promise<NewJob[]> {
    requireOptions('enqueueAll', given, checks);
    const type = this.admission.typeOf(target) ?? (await this.admission.refuse(target));
    if (!Array.isArray(inputs)) throw new InvalidInputError('The inputs must be an array.');
    const options = { ...given };
    const key = options.idempotencyKey;
    const jobs: NewJob[] = [];
    for (const [index, copy] of Array.from(inputs, (input) => copyInput(type, input)).entries()) {
      try {
        jobs.push(await this.admit(type, copy, key ? { ...options, idempotencyKey: `${key}:${index}` } : options));
      } catch (error) {
        if (!(error instanceof InvalidInputError)) throw error;
        throw new InvalidInputError(error.issues.map((issue) => ({ ...issue, path: [index, ...issue.path] })));
      }
    }
    return jobs;
  }

  private async admit(type: JobType, copy: InputCopy, options: EnqueueOptions): Promise<NewJob> {
    const opts = jobOptionsOf(type, options);
    const { id, envelope } = await this.admission.admit(type, copy, options);
    if (this.sizeLimit && Buffer.byteLength(JSON.stringify(envelope)) > this.sizeLimit) {
      const message = `The job is larger than the queue's limit of ${this.sizeLimit} bytes.`;
      throw new InvalidInputError([{ path: [], rule: 'sizeLimit', message }]);
    }
    opts.jobId = id;
    return { name: type.name, data: envelope, opts };
  }
}

/** An option that holds undefined would wipe out BullMQ's default. */
function jobOptionsOf({ policy }: JobType, options: EnqueueOptions): JobsOptions {
  const { delay, priority, attempts = policy.attempts, backoff } = options;
  const opts: JobsOptions = {};
  if (delay !== undefined) opts.delay = Math.ceil(delay);
  if (priority !== undefined) opts.priority = priority;
  if (attempts !== undefined) opts.attempts = attempts;
  if (backoff !== undefined) opts.backoff = backoff;
  else if (policy.delayMs !== undefined) opts.backoff = exponentialBackoff(policy.delayMs);
  return opts;
}
