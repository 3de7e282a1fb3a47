import type { LazySignal } from '../async';
import type { Bus } from '../bus';
import { TransientError, isRefusal } from '../errors';
import type { Edge, Principal } from '../pipeline';
import { storedPrincipal, type Envelope } from './format/envelope';
import type { JobType } from './job-types';
import { redelivering } from './redelivery';
import { inTraceContext } from './trace-context';

/** Gives the principal that a job runs as, or undefined if it is gone, so that the job runs as nobody. */
export type LoadPrincipal = (stored: Principal) => Principal | undefined | PromiseLike<Principal | undefined>;

/** A job that a worker has read, and knows how to run. */
export interface OpenedJob {
  readonly type: JobType;
  readonly envelope: Envelope;
  readonly input: unknown;
  /** A caller that the code names, in place of a stored one. */
  readonly principal?: Principal | undefined;
}

/** What came of one attempt. `mayRepeat` is true if another attempt is both safe and wanted. */
export type AttemptOutcome =
  | { readonly ok: true; readonly value: unknown }
  | { readonly ok: false; readonly error: unknown; readonly mayRepeat: boolean };

/** Runs jobs through the bus, one attempt at a time, and judges their failures. */
export class Attempts {
  constructor(
    private readonly bus: Bus,
    private readonly report: (error: unknown) => void,
    private readonly loadPrincipal: LoadPrincipal | undefined,
  ) {}

  /** `extend` lets the worker add to the edge of the call. */
  async run(
    job: OpenedJob,
    attempt: number,
    signal: LazySignal,
    extend?: (edge: Edge) => Edge,
  ): Promise<AttemptOutcome> {
    const { type, envelope, input } = job;
    const { correlationId, idempotencyKey, locale, coerce, timeZone } = envelope;
    let mayRepeat = false;
    const request = (): void => void (mayRepeat = type.policy.repeats);
    const edge: Edge = { signal, ...(type.policy.repeats && redelivering({ attempt, request })) };
    try {
      let principal = envelope.principal && storedPrincipal(envelope.principal);
      if (principal && this.loadPrincipal) principal = await this.reload(principal, envelope, request);
      principal ??= job.principal;
      const options = {
        principal,
        correlationId,
        idempotencyKey,
        locale,
        coerce,
        timeZone,
        edge: extend?.(edge) ?? edge,
      };
      const value = await inTraceContext(envelope, () => this.bus.send(type.name as never, input as never, options));
      return { ok: true, value };
    } catch (error) {
      return { ok: false, error, mayRepeat };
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
}
