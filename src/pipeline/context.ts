import { LazySignal } from '../async';
import type { Call } from './call';
import type { Operation } from './operation';
import type { Principal, SendOptions, Sender } from './sender';
import type { Transaction } from './transaction';

/** Names a value that a decorator hands to inner layers and nested work. Keys go by identity. */
export class ContextKey<T> {
  declare private readonly valueType: T;

  constructor(readonly description: string) {}
}

/** What `context.with` can change. */
export interface ContextChanges {
  readonly principal?: Principal | undefined;
  /** Replaces the signal: to keep the caller's abort, make the new one follow `context.signal`. */
  readonly signal?: AbortSignal;
  readonly attempt?: number;
  readonly transaction?: Transaction | undefined;
}

interface Entry {
  readonly key: unknown;
  readonly value: unknown;
  readonly previous: Entry | undefined;
}

type Draft = { -readonly [K in keyof Context]: Context[K] };

/**
 * What a handler or a decorator knows of the call. It never changes: derive another with `with` or `withValue`.
 * Its `send`, `trySend` and `publish` pass on the caller, signal, correlation id, locale and transaction.
 */
export class Context implements Sender {
  declare readonly principal: Principal | undefined;
  declare readonly locale: string | undefined;
  declare readonly idempotencyKey: string | undefined;
  declare readonly coerce: SendOptions['coerce'];
  declare readonly timeZone: string | undefined;
  /** From 1. Layers outside `retry()` see 1, or in a queue's worker the job's attempt. */
  declare readonly attempt: number;
  declare readonly transaction: Transaction | undefined;
  /** @internal */
  declare readonly call: Call;
  /** @internal */
  declare readonly givenSignal: AbortSignal | LazySignal | undefined;
  /** @internal */
  declare readonly entries: Entry | undefined;

  /** @internal */
  constructor(call: Call, options: SendOptions | undefined) {
    this.call = call;
    this.principal = options?.principal ?? undefined;
    this.givenSignal = options?.signal ?? options?.edge?.signal;
    this.locale = options?.locale;
    this.idempotencyKey = options?.idempotencyKey;
    this.coerce = options?.coerce;
    this.timeZone = options?.timeZone;
    this.attempt = 1;
    this.transaction = undefined;
    this.entries = undefined;
  }

  get operation(): Operation {
    return this.call.operation;
  }

  /** The caller's signal, or one that is made when it is first read. */
  get signal(): AbortSignal {
    const given = this.givenSignal;
    return given instanceof LazySignal ? given.signal : (given ?? this.call.signalThatNeverAborts);
  }

  /** The same as `signal.aborted`, without the cost of making a signal. */
  get aborted(): boolean {
    return this.givenSignal !== undefined && this.givenSignal.aborted;
  }

  get correlationId(): string {
    return this.call.correlationId;
  }

  /** True under `bus.check`, where `next` gives the valid message and no handler runs. */
  get checkOnly(): boolean {
    return this.call.checkOnly;
  }

  /** How many nested commands have run, or are running, outside any transaction that could undo them. */
  get effects(): number {
    return this.call.effects;
  }

  // These three are getters so that they survive destructuring, and cost nothing until they are used.
  get send(): Sender['send'] {
    return ((target: unknown, input?: unknown, options?: SendOptions) =>
      this.call.host.send(this, target, input, options)) as Sender['send'];
  }

  get trySend(): Sender['trySend'] {
    return ((target: unknown, input?: unknown, options?: SendOptions) =>
      this.call.host.trySend(this, target, input, options)) as Sender['trySend'];
  }

  get publish(): Sender['publish'] {
    return (event, options) => this.call.host.publish(this, event, options);
  }

  /** Tells `onError` of a failure that must not fail the call. With no `onError` it becomes a process warning. */
  report(error: unknown): void {
    this.call.host.report(error, this);
  }

  /**
   * For a decorator that retries. True means that the call is a job, which its queue repeats: rethrow the error.
   * False means that nobody else will repeat it.
   */
  deferRetry(error: unknown): boolean {
    return this.call.lineage().at(-1)!.edge?.deferRetry?.(error, this.call) ?? false;
  }

  with(changes: ContextChanges): Context {
    const draft = this.copy();
    draft.principal = changes.principal ?? this.principal;
    draft.givenSignal = changes.signal ?? this.givenSignal;
    draft.attempt = changes.attempt ?? this.attempt;
    if ('transaction' in changes) draft.transaction = changes.transaction;
    return draft as Context;
  }

  /** Derives a context in which inner layers and nested work can `get` the value. */
  withValue<T>(key: ContextKey<T>, value: T): Context {
    const draft = this.copy();
    draft.entries = { key, value, previous: this.entries };
    return draft as Context;
  }

  get<T>(key: ContextKey<T>): T | undefined {
    let entry = this.entries;
    while (entry !== undefined && entry.key !== key) entry = entry.previous;
    return entry?.value as T | undefined;
  }

  /** @internal The first context of a call that is nested in this one. */
  nest(call: Call, options: SendOptions | undefined): Context {
    const draft: Draft = new Context(call, options);
    draft.principal ??= this.principal;
    draft.givenSignal ??= this.givenSignal;
    draft.locale ??= this.locale;
    draft.transaction = this.transaction;
    draft.entries = this.entries;
    return draft as Context;
  }

  /** @internal As `with({ signal }).withValue(key, value)`, for a signal that is made only if it is read. */
  withLazySignal<T>(signal: LazySignal, key: ContextKey<T>, value: T): Context {
    const draft: Draft = this.withValue(key, value);
    draft.givenSignal = signal;
    return draft as Context;
  }

  /** @internal For work that follows a finished attempt: it has neither that attempt's transaction nor its signal. */
  detach(signal: Context['givenSignal']): Context {
    const draft = this.copy();
    draft.givenSignal = signal;
    draft.transaction = undefined;
    return draft as Context;
  }

  // Being private, this also keeps a spread copy of a context from compiling: it would lack the getters.
  private copy(): Draft {
    const draft: Draft = new Context(this.call, undefined);
    draft.principal = this.principal;
    draft.givenSignal = this.givenSignal;
    draft.locale = this.locale;
    draft.idempotencyKey = this.idempotencyKey;
    draft.coerce = this.coerce;
    draft.timeZone = this.timeZone;
    draft.attempt = this.attempt;
    draft.transaction = this.transaction;
    draft.entries = this.entries;
    return draft;
  }
}
