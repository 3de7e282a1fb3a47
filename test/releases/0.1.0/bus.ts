import assert from 'node:assert/strict';
import { IsInt, IsString, Min } from 'class-validator';
import { AllowAnonymous, Authorize, BrokenRuleError, Command, ConfigurationError, type Context } from 'cqs-pipeline';
import { DomainEvent, ForbiddenError, Groups, Handles, InvalidInputError, Named, Query, Returns } from 'cqs-pipeline';
import { Rules, Sender, UnauthenticatedError, UnknownOperationError, authorization, createBus } from 'cqs-pipeline';
import { exceptionHandling, validation } from 'cqs-pipeline';
import type { AuthorizationOptions, Bus, BusOptions, Class, CommandOrQuery, Defaulted, Handler } from 'cqs-pipeline';
import type { HandlerClass, Message, Operation, Policy, Principal, Requirement, ResultOf, Rule } from 'cqs-pipeline';
import type { RuleVerdict, SendArguments, SendOptions, ValidationOptions } from 'cqs-pipeline';
import { Lifecycle, container, inject, injectable, scoped } from 'tsyringe';

declare module 'cqs-pipeline' {
  interface Principal {
    readonly nickname?: string;
  }
}

@injectable()
class OwnsAccount implements Policy<Deposit> {
  allows({ account }: { account: string }, { principal }: Context): boolean {
    return account === principal?.id;
  }
}

@injectable()
class IsModest implements Rule<Deposit> {
  async check({ amount }: { amount: number }): Promise<RuleVerdict> {
    return amount <= 100 || { message: 'That is too much.', path: ['amount'], rule: 'isModest' };
  }
}

const mayDeposit: Requirement[] = ['accounts:write', OwnsAccount];

@Named('release.deposit')
@Authorize(...mayDeposit)
@Rules(IsModest)
@Groups('deposit')
class Deposit extends Command<number> {
  @IsString() account!: string;
  @IsInt() @Min(1) amount: Defaulted<number> = 1;
  @IsString({ groups: ['withdrawal'] }) pin?: string;
}

@AllowAnonymous()
class Balance extends Query<number> {}

class Deposited extends DomainEvent {
  constructor(readonly amount: number) {
    super();
  }
}

@scoped(Lifecycle.ContainerScoped)
class Teller {
  constructor(
    @inject('log') private readonly log: unknown[],
    readonly sender: Sender,
  ) {}

  dispose(): void {
    this.log.push('disposed');
  }
}

@Handles(Deposit)
class DepositHandler implements Handler<Deposit> {
  constructor(
    private readonly teller: Teller,
    @inject('log') private readonly log: unknown[],
  ) {}

  @Returns(Min(0))
  async handle({ amount }: Deposit, context: Context): Promise<number> {
    const { principal, correlationId, locale, attempt, operation, signal, aborted, checkOnly, effects } = context;
    assert.ok(signal instanceof AbortSignal);
    this.log.push([principal?.nickname, correlationId, locale, attempt, operation.name, aborted, checkOnly, effects]);
    await context.publish(new Deposited(amount));
    assert.deepEqual(await context.trySend(Balance), { ok: true, value: 10 });
    return amount + (await context.send(Balance)) + (await this.teller.sender.send(new Balance()));
  }
}

@Handles(Balance)
class BalanceHandler implements Handler<Balance> {
  handle(): ResultOf<Balance> {
    return 10;
  }
}

@Handles(Deposited)
class Receipt implements Handler<Deposited> {
  constructor(@inject('log') private readonly log: unknown[]) {}

  handle({ amount }: Deposited): void {
    this.log.push(`receipt for ${amount}`);
  }
}

const handlers: HandlerClass[] = [DepositHandler, BalanceHandler, Receipt];
const ann: Principal = { id: 'ann', tenant: 't1', permissions: ['accounts:write'], nickname: 'A' };

function bank(access?: AuthorizationOptions, input?: ValidationOptions): { bus: Bus; log: unknown[] } {
  const log: unknown[] = [];
  const options: BusOptions = {
    container: container.createChildContainer().register('log', { useValue: log }),
    handlers,
    decorators: [validation(input), authorization(access), exceptionHandling()],
  };
  return { bus: createBus(options), log };
}

export async function sendsMessages(): Promise<void> {
  const { bus, log } = bank();
  const options: SendOptions = { principal: ann, correlationId: 'c-1', locale: 'de', signal: undefined };
  const balance: number = await bus.send(Deposit, { account: 'ann' }, options);
  assert.equal(balance, 21);
  assert.deepEqual(log, [['A', 'c-1', 'de', 1, 'release.deposit', false, false, 0], 'disposed', 'receipt for 1']);

  assert.equal(await bus.send(Object.assign(new Deposit(), { account: 'ann', amount: 5 }), options), 25);
  const byName = await bus.trySend('release.deposit', { account: 'ann', amount: '2' }, { ...options, coerce: true });
  assert.deepEqual(byName, { ok: true, value: 22 });
  await bus.publish(new Deposited(7));
  assert.equal(log.at(-1), 'receipt for 7');

  // @ts-expect-error The account is missing.
  await assert.rejects(bus.send(Deposit, { amount: 1 }, options), InvalidInputError);
}

export async function sendsThroughGenericCode(): Promise<void> {
  const { bus } = bank();
  const sender: Sender = bus;
  const forward = <M extends CommandOrQuery>(Message: Class<M>, ...rest: SendArguments<M>): Promise<ResultOf<M>> =>
    sender.send(Message, ...rest);
  const relay = <M extends CommandOrQuery>(message: M): Promise<ResultOf<M>> => bus.send(message);
  const { send, trySend, publish } = bus;
  const narrow: Sender = { send, trySend, publish };
  assert.deepEqual([await forward(Balance), await relay(new Balance()), await narrow.send(Balance)], [10, 10, 10]);
}

export async function refuses(): Promise<void> {
  const { bus } = bank();
  const errorOf = async (input: unknown, principal?: Principal): Promise<unknown> => {
    const outcome = await bus.trySend(Deposit, input, { principal });
    return outcome.ok || outcome.error.constructor;
  };
  assert.equal(await errorOf({}), UnauthenticatedError);
  assert.equal(await errorOf({}, { id: 'bob' }), ForbiddenError);
  assert.equal(await errorOf({ account: 'ann', pin: '1' }, ann), InvalidInputError);
  assert.equal(await errorOf({ account: 'bob' }, ann), ForbiddenError);
  assert.equal(await errorOf({ account: 'ann', amount: 101 }, ann), BrokenRuleError);
  const unknown = await bus.trySend('release.nothing');
  assert.ok(!unknown.ok && unknown.error instanceof UnknownOperationError);
  await assert.rejects(bus.send(Balance, {}, { signal: AbortSignal.abort(new RangeError()) }), RangeError);
  assert.throws(() => createBus({ handlers: [BalanceHandler, DepositHandler] }), ConfigurationError);
}

export async function checksAndExplains(): Promise<void> {
  const { bus, log } = bank(
    { currentPrincipal: () => ({ id: 'root' }), hasPermission: ({ id }) => id === 'root' },
    { unknown: 'strip' },
  );
  const checked = await bus.check(Deposit, { account: 'root', amount: 500, colour: 'red' });
  assert.deepEqual(checked.ok && { ...checked.value }, { account: 'root', amount: 500 });
  assert.deepEqual(log, []);

  const summary = ({ kind, stableName, messageClass, handlerClass, sync }: Operation): unknown[] => [
    kind,
    stableName,
    messageClass,
    handlerClass,
    sync,
  ];
  const messages: Class<Message>[] = [Deposit, Balance, Deposited];
  assert.deepEqual(bus.operations.map(summary), [
    ['command', 'release.deposit', messages[0], DepositHandler, false],
    ['query', undefined, messages[1], BalanceHandler, false],
    ['event', undefined, messages[2], Receipt, false],
  ]);
  assert.match(bus.explain(Deposit), /validation/);
  assert.equal(await bus.without('validation').send(Deposit, { account: 'root', amount: -1 }), 19);
}
