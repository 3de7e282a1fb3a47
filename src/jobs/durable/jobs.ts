import { types } from 'node:util';
import type { Bus } from '../../bus';
import { ConfigurationError } from '../../errors';
import { suppliedOnly } from '../../injection';
import type { Input } from '../../input';
import type { Command } from '../../messages';
import { requireOptions, type OptionCheck } from '../../options';
import { systemClock, type Clock, type Context, type Operation, type SendOptions } from '../../pipeline';
import type { Class } from '../../reflection';
import { Admission, callChecks, copyInput, enqueueArguments } from '../admission';
import type { JobEngine } from './store';

/** What goes with one deferred command. `signal` stops the enqueue, not the job. The idempotency key defaults to the job's id. */
export interface DeferOptions extends SendOptions {
  /** How long the command waits. Default: it is due at once. */
  readonly delayMs?: number | undefined;
  /** When the command is due, in place of `delayMs`. A time in the past is at once. */
  readonly at?: Date | undefined;
}

/** A command that is stored, or will be if its transaction commits. */
export interface DeferredCommand {
  readonly id: string;
}

/** Each bus with `durable()`, known by its list of operations, which a bus that the app has wrapped has too. */
export const engines = new WeakMap<readonly Operation[], JobEngine>();

const REMEDY = 'Add durable(pgBossJobs(pool)) to "decorators".';

/**
 * Defers commands. Injected, it works in the attempt's transaction, and passes on the caller, correlation id and
 * locale, so no singleton can hold it. No call throws synchronously.
 */
export class Jobs {
  /** The class is a token. It is not abstract because `@inject(Jobs)` would then not compile. */
  constructor() {
    throw new ConfigurationError('Only a bus can supply Jobs. Inject it into a handler, or call Jobs.of(bus).');
  }

  /** For code outside any handler, where each enqueue is a transaction of its own. */
  static of(bus: Bus): Jobs {
    const engine = engines.get(bus?.operations);
    if (!engine) throw new ConfigurationError(`Jobs.of takes a bus that stores jobs. ${REMEDY}`);
    return jobsOver(engine, bus, undefined);
  }

  /** Authorizes and validates, with the errors of `send`, and stores the input as it was given. */
  declare readonly enqueue: {
    <M extends Command<unknown>>(
      Message: Class<M>,
      ...rest: Record<never, never> extends Input<M>
        ? [input?: Input<NoInfer<M>>, options?: DeferOptions]
        : [input: Input<NoInfer<M>>, options?: DeferOptions]
    ): Promise<DeferredCommand>;
    (message: Command<unknown>, options?: DeferOptions): Promise<DeferredCommand>;
  };

  /** True if the command was waiting, and so will not run. It does not ask whose command that is. */
  declare readonly cancel: (id: string) => Promise<boolean>;
}

suppliedOnly(Jobs, REMEDY);

/** PostgreSQL and JavaScript write later years differently. */
const LAST_TIME = Date.UTC(9999, 11, 31);

const checks: Record<string, OptionCheck> = {
  ...callChecks,
  delayMs: [
    'milliseconds from 0',
    (value) => typeof value === 'number' && value >= 0 && Date.now() + value < LAST_TIME,
  ],
  at: ['a valid Date', (value) => types.isDate(value) && value.getTime() < LAST_TIME],
};

/** Its checks are nested in the call, so that a policy sees what the transaction has written. */
export function jobsWithin(engine: JobEngine, from: Context): Jobs {
  const { host } = from.call;
  const check = (target: unknown, input?: unknown, options?: SendOptions): unknown =>
    host.trySend(from, target, input, options, 'check');
  return jobsOver(engine, { operations: host.operations, check: check as Bus['check'] }, from);
}

function jobsOver(engine: JobEngine, bus: Pick<Bus, 'operations' | 'check'>, from: Context | undefined): Jobs {
  async function enqueue(target: unknown, input: unknown, options: DeferOptions = {}): Promise<DeferredCommand> {
    requireOptions('enqueue', options, checks);
    const admission = new Admission(bus);
    const type = admission.typeOf(target) ?? (await admission.refuse(target));
    if (type.operation.kind !== 'command') {
      throw new ConfigurationError(`${type.name} is a query, and nobody would get its result. Enqueue a command.`);
    }
    const dueAt = dueTimeOf(options, engine.clock ?? systemClock);
    const { principal = from?.principal, correlationId = from?.correlationId, locale = from?.locale } = options;
    const job = await admission.admit(type, copyInput(type, input), { ...options, principal, correlationId, locale });
    // No transaction can take it back, so a retry of the sender would store it twice.
    if (from && !from.transaction && !engine.isSimulated) for (const call of from.call.lineage()) call.effects++;
    await engine.add([{ ...job, dueAt }], from);
    return { id: job.id };
  }

  return {
    enqueue: (target: unknown, input?: unknown, options?: DeferOptions) =>
      enqueue(...enqueueArguments(target, input, options)),
    cancel: async (id) => engine.cancel(id, from),
  } as Jobs;
}

function dueTimeOf({ delayMs, at }: DeferOptions, clock: Clock): number | undefined {
  if (at && delayMs !== undefined) throw new ConfigurationError('enqueue has both delayMs and at. Give it one.');
  const now = clock.now();
  const dueAt = at?.getTime() ?? Math.ceil(now + (delayMs ?? 0));
  return dueAt > now ? dueAt : undefined;
}
