import assert from 'node:assert/strict';
import { once } from 'node:events';
import { IsInt, IsString } from 'class-validator';
import { Cached, Command, ConflictError, Handles, Idempotent, Invalidates, Named, Query, Retry } from 'cqs-pipeline';
import { Sensitive, Timeout, TimeoutError, TransientError, UnexpectedError, caching } from 'cqs-pipeline';
import { circuitBreaker, createBus, exceptionHandling, idempotency, logging, memoryCacheStore } from 'cqs-pipeline';
import { memoryIdempotencyStore, retry, timeout, transaction, validation } from 'cqs-pipeline';
import type { Breaker, Bus, CacheLookup, CacheSlot, CacheStore, CachedOptions, CachingOptions } from 'cqs-pipeline';
import type { CircuitBreakerOptions, Context, ExceptionHandlingOptions, HandlerDecorator } from 'cqs-pipeline';
import type { IdempotencyCall, IdempotencyClaim, IdempotencyOptions, IdempotencyRecord } from 'cqs-pipeline';
import type { IdempotencyStore, Logger, LoggingOptions, MarkDecorator, RetryOptions } from 'cqs-pipeline';
import type { TimeoutOptions, Transaction, TransactionRunner } from 'cqs-pipeline';
import { inject } from 'tsyringe';

class Work extends Command<unknown> {}

function busFor(decorators: HandlerDecorator[], work: (context: Context) => unknown, mark?: MarkDecorator): Bus {
  @Handles(Work)
  class WorkHandler {
    handle(_work: Work, context: Context): unknown {
      return work(context);
    }
  }
  mark?.(WorkHandler);
  return createBus({ handlers: [WorkHandler], decorators });
}

function fail(error: unknown): never {
  throw error;
}

export async function retries(): Promise<void> {
  const options: RetryOptions = { attempts: 2, delayMs: 0, maxDelayMs: 5, retryOn: (error) => error === 'busy' };
  const flaky = ({ attempt }: Context): number => (attempt < 3 ? fail(attempt < 2 ? 'busy' : new TransientError()) : 3);
  await assert.rejects(busFor([retry(options)], flaky).send(Work), TransientError);
  assert.equal(await busFor([retry(options)], flaky, Retry({ attempts: 3 })).send(Work), 3);
}

export async function timesOut(): Promise<void> {
  const options: TimeoutOptions = { ms: 60_000 };
  const bus = busFor([timeout(options)], ({ signal }) => once(signal, 'abort'), Timeout({ ms: 5 }));
  await assert.rejects(bus.send(Work), TimeoutError);
}

export async function opensCircuits(): Promise<void> {
  const breaker: Breaker = { failure: () => true, success: () => {} };
  const settings: CircuitBreakerOptions[] = [{ failures: 1, halfOpenAfterMs: 60_000 }, { breaker: () => breaker }];
  for (const options of settings) {
    const bus = busFor([circuitBreaker(options)], () => fail(new RangeError()));
    await assert.rejects(bus.send(Work), RangeError);
    await assert.rejects(bus.send(Work), TransientError);
  }
}

export async function handlesExceptions(): Promise<void> {
  const heard: unknown[] = [];
  const options: ExceptionHandlingOptions = {
    map: (error) => (error === 'taken' ? new ConflictError() : undefined),
    onError: (error, { correlationId }, trail) => heard.push(error.cause, correlationId, trail.map(String)),
  };
  await assert.rejects(busFor([exceptionHandling(options)], () => fail('taken')).send(Work), ConflictError);
  const broken = busFor([exceptionHandling(options)], () => fail('broken'));
  await assert.rejects(broken.send(Work, {}, { correlationId: 'c-1' }), UnexpectedError);
  assert.deepEqual(heard, ['broken', 'c-1', ['WorkHandler.handle({})']]);
}

export async function logsToItsOwnLogger(): Promise<void> {
  class SignIn extends Command {
    @IsString() user!: string;
    @Sensitive() @IsString() password!: string;
  }
  @Handles(SignIn)
  class SignInHandler {
    handle({ user }: SignIn): void {
      if (user === 'eve') throw new RangeError();
    }
  }
  const lines: Record<string, unknown>[] = [];
  const writer = (level: string) => (fields: object, message: string) => void lines.push({ ...fields, level, message });
  const logger: Logger = { info: writer('info'), warn: writer('warn'), error: writer('error') };
  const options: LoggingOptions = { logger, input: true };
  const bus = createBus({
    handlers: [SignInHandler],
    decorators: [logging(options), exceptionHandling({ onError() {} }), validation()],
  });
  for (const user of ['ann', 1, 'eve']) await bus.trySend(SignIn, { user, password: 'secret' });
  assert.deepEqual(
    lines.map(({ level, operation, kind, outcome, attempts }) => [level, operation, kind, outcome, attempts]),
    [
      ['info', 'SignIn', 'command', 'ok', 1],
      ['warn', 'SignIn', 'command', 'invalid_input', 0],
      ['error', 'SignIn', 'command', 'unexpected', 1],
    ],
  );
  assert.deepEqual(lines[0]?.input, { user: 'ann', password: '[hidden]' });
  assert.ok(lines[2]?.err instanceof UnexpectedError);
  logger.info({}, 'A program may call what it has typed as a Logger.');
}

export async function runsItsOwnTransactions(): Promise<void> {
  interface Orm {
    readonly name: string;
    write(text: string): void;
  }
  const log: string[] = [];
  const ormOf = (name: string): Orm => ({ name, write: (text) => void log.push(`${name}: ${text}`) });
  const runner: TransactionRunner<Orm> = {
    token: 'Orm',
    fallback: ormOf('pool'),
    async run(work, { parent, context }) {
      const orm = ormOf(parent ? 'savepoint' : `transaction ${context.attempt}`);
      try {
        const result = await work(orm);
        orm.write('commit');
        return result;
      } catch (error) {
        orm.write('rollback');
        throw error;
      }
    },
  };
  class Outer extends Command<string> {}
  class Nested extends Command {}
  class Read extends Query<string> {}
  @Handles(Outer)
  class OuterHandler {
    constructor(@inject('Orm') private readonly orm: Orm) {}

    async handle(_outer: Outer, context: Context): Promise<string> {
      const open: Transaction = context.transaction!;
      open.beforeCommit(() => this.orm.write('last'));
      open.afterEnd((outcome) => log.push(outcome));
      await context.trySend(Nested);
      return (open.handle as Orm).name;
    }
  }
  @Handles(Nested)
  class NestedHandler {
    handle(_nested: Nested, { transaction }: Context): void {
      (transaction?.handle as Orm).write(`within ${(transaction?.parent?.handle as Orm).name}`);
      throw new ConflictError();
    }
  }
  @Handles(Read)
  class ReadHandler {
    constructor(@inject('Orm') private readonly orm: Orm) {}

    handle(): string {
      return this.orm.name;
    }
  }
  const bus = createBus({ handlers: [OuterHandler, NestedHandler, ReadHandler], decorators: [transaction(runner)] });
  assert.deepEqual([await bus.send(Outer), await bus.send(Read)], ['transaction 1', 'pool']);
  assert.deepEqual(log, [
    'savepoint: within transaction 1',
    'savepoint: rollback',
    'transaction 1: last',
    'transaction 1: commit',
    'committed',
  ]);
  assert.equal(await busFor([transaction({ run: (work) => work(undefined) })], () => 7).send(Work), 7);
}

class MapCache implements CacheStore {
  readonly inProcess = false;
  private readonly values = new Map<string, string>();
  private generation = 0;

  async read({ query, key }: CacheSlot, now: number): Promise<CacheLookup> {
    return { generation: String(this.generation), time: now, value: this.values.get(query + key) };
  }

  async write({ query, key, ttlMs }: CacheSlot, value: string, miss: CacheLookup): Promise<void> {
    if (ttlMs > 0 && miss.generation === String(this.generation)) this.values.set(query + key, value);
  }

  async invalidate(_query: string): Promise<void> {
    this.generation++;
    this.values.clear();
  }
}

/** Shows that a store caches, and that a command invalidates it. */
export async function caches(stores = [undefined, memoryCacheStore({ maxEntries: 9, maxBytes: 1e4 }), new MapCache()]) {
  const cached: CachedOptions = { ttlMs: 60_000, shared: 'tenant' };
  let loads = 0;
  @Named('release.count')
  class Count extends Query<{ loads: number; at: Date }> {}
  @Handles(Count)
  @Cached(cached)
  class CountHandler {
    handle = () => ({ loads: ++loads, at: new Date(0) });
  }
  @Handles(Work)
  @Invalidates(Count)
  class WorkHandler {
    handle(): void {}
  }
  for (const store of stores) {
    loads = 0;
    const options: CachingOptions = { store };
    const bus = createBus({ handlers: [CountHandler, WorkHandler], decorators: [caching(options)] });
    const count = (id: string) => bus.send(Count, {}, { principal: { id, tenant: 't1' } });
    await count('ann');
    assert.deepEqual(await count('bob'), { loads: 1, at: new Date(0) });
    await bus.send(Work);
    assert.equal((await count('ann')).loads, 2);
  }
}

class MapRecords implements IdempotencyStore {
  readonly transactional = false;
  private readonly records = new Map<string, IdempotencyRecord>();

  async find(id: string, { context, now }: IdempotencyCall): Promise<IdempotencyRecord | undefined> {
    assert.ok(context.idempotencyKey && now() > 0);
    return this.records.get(id);
  }

  async claim(id: string, _call: IdempotencyCall, _mayWait: boolean): Promise<IdempotencyRecord | IdempotencyClaim> {
    return (
      this.records.get(id) ?? {
        complete: ({ fingerprint, result }, ttlMs) => ttlMs > 0 && this.records.set(id, { fingerprint, result }),
        release: () => {},
      }
    );
  }
}

/** Shows that a store lets a command run once for a key. */
export async function runsOnce(stores = [undefined, memoryIdempotencyStore({ maxEntries: 9 }), new MapRecords()]) {
  let paid = 0;
  @Named('release.pay')
  class Pay extends Command<bigint> {
    @IsInt() amount!: number;
  }
  @Handles(Pay)
  @Idempotent({ ttlMs: 60_000 })
  class PayHandler {
    handle = ({ amount }: Pay): bigint => BigInt((paid += amount));
  }
  for (const store of stores) {
    paid = 0;
    const options: IdempotencyOptions = { store, ttlMs: 1000 };
    const bus = createBus({ handlers: [PayHandler], decorators: [validation(), idempotency(options)] });
    const pay = (amount: number) => bus.send(Pay, { amount }, { principal: { id: 'ann' }, idempotencyKey: 'k-1' });
    assert.deepEqual([await pay(5), await pay(5), paid], [5n, 5n, 5]);
    await assert.rejects(pay(6), ConflictError);
  }
}
