import { randomUUID } from 'node:crypto';
import type { Bus } from '../bus';
import { ConfigurationError, InvalidInputError } from '../errors';
import { isPlain, isRecord } from '../input';
import { aText, type OptionCheck } from '../options';
import type { Edge, Principal, SendOptions } from '../pipeline';
import { copyOfJson } from '../values';
import { aCoerce, writeEnvelope, type Envelope, type StoredInput } from './format/envelope';
import { readInput } from './format/read-input';
import { writeInput } from './format/write-input';
import { jobTypesOf, type JobType } from './job-types';
import { activeTraceContext } from './trace-context';

/** The options of `send`, as a job can hold them. */
export const callChecks: Record<string, OptionCheck> = {
  // It is for the bus to refuse a principal first, with its own error.
  principal: ['a principal', () => true],
  signal: ['an AbortSignal', (value) => typeof (value as AbortSignal | null)?.aborted === 'boolean'],
  correlationId: aText,
  locale: aText,
  idempotencyKey: aText,
  coerce: aCoerce,
  timeZone: aText,
};

/** A job that the bus has accepted. */
export interface AdmittedJob {
  readonly id: string;
  readonly envelope: Envelope;
}

/** A copy of input, or the input and the reason why it has none. */
export type InputCopy = { readonly stored: StoredInput } | { readonly input: unknown; readonly unstorable: unknown };

/** Copies input at once, so that what the caller does to it later changes no job. */
export function copyInput({ operation, classes }: JobType, input: unknown = {}): InputCopy {
  try {
    // The bus reads an object of an unrelated class as plain data.
    const isForeign = !isPlain(input) && !(input instanceof operation.messageClass!) && isRecord(input);
    return { stored: writeInput(isForeign ? { ...(input as object) } : input, classes) };
  } catch (unstorable) {
    return { input, unstorable };
  }
}

/** Decides what gets into a queue: only what the bus accepts, in the very form that a worker will see. */
export class Admission {
  private readonly types: ReadonlyMap<unknown, JobType>;

  constructor(private readonly bus: Pick<Bus, 'operations' | 'check'>) {
    this.types = jobTypesOf(bus);
  }

  /** By a class or a name. */
  typeOf(target: unknown): JobType | undefined {
    return this.types.get(target);
  }

  /** Says why a target has no type. */
  async refuse(target: unknown): Promise<never> {
    const operation = this.bus.operations.find(({ kind, messageClass }) => kind !== 'event' && messageClass === target);
    if (operation?.messageClass) {
      throw new ConfigurationError(
        `${operation.messageClass.name} cannot be queued, as a rename would strand its jobs. Give it @Named('a.name').`,
      );
    }
    const outcome = await this.bus.check(target as string);
    throw (outcome as { error: unknown }).error;
  }

  async admit({ name, classes }: JobType, copy: InputCopy, options: SendOptions): Promise<AdmittedJob> {
    const id = randomUUID();
    const { signal, locale, coerce, timeZone, correlationId = id, idempotencyKey = id } = options;
    const trace = activeTraceContext();
    let principal: Principal | undefined;
    const edge: Edge = { returnsRefusals: false, accepted: (context) => void (principal = context.principal) };
    const call = {
      principal: options.principal,
      signal,
      correlationId,
      locale,
      idempotencyKey,
      coerce,
      timeZone,
      edge,
    };

    const input = 'stored' in copy ? readInput(copyOfJson(copy.stored) as StoredInput, classes) : copy.input;
    const outcome = await this.bus.check(name, input, call);
    if (!outcome.ok) throw outcome.error;
    if (!('stored' in copy)) throw copy.unstorable;
    // A check ignores keys, and the worker would refuse this one.
    if (idempotencyKey === '') throw new InvalidInputError('The idempotency key must be text, and not empty.');

    call.principal = principal ?? options.principal;
    return { id, envelope: writeEnvelope(name, copy.stored, call, trace) };
  }
}

/** What an enqueue was given: a class or a name with its input, or an instance. */
export function enqueueArguments<Options>(
  target: unknown,
  input: unknown,
  options: Options | undefined,
): [target: unknown, input: unknown, options: Options | undefined] {
  if (typeof target !== 'object' || target === null) return [target, input, options];
  // Data that poses as an instance must not find a message through a `constructor` key.
  return [Object.getPrototypeOf(target)?.constructor, target, input as Options | undefined];
}
