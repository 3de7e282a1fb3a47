import assert from 'node:assert/strict';
import { IsEmail, IsInt, IsNotEmpty, IsString, Length, Min } from 'class-validator';
import { AllowAnonymous, Arg, Authorize, Caller, Checked, ForbiddenError, InvalidInputError } from 'cqs-pipeline';
import { Invariant, NoTrail, Returns, Sensitive, UnexpectedError, Valid, authorization } from 'cqs-pipeline';
import { callTrail, createBus, service, suspendContracts, validation } from 'cqs-pipeline';
import type { ArgumentDecorator, CallFrame, CheckedOptions, MethodCall, MethodSettings, Policy } from 'cqs-pipeline';
import type { Principal, ServiceClass, ServiceEntry, ServiceSettings, ValueRule } from 'cqs-pipeline';
import { container, injectable } from 'tsyringe';

class Note {
  @Length(1, 5) text!: string;
}

const counting: ValueRule[] = [Min(1)];
const Count = (): ArgumentDecorator => Arg(IsInt(), ...counting);
const options: CheckedOptions = { types: false, async: false, unknown: 'strip' };

@Checked(options)
class Stock {
  private onHand = 0;

  @Returns(IsInt())
  add(@Count() count: number): number {
    return (this.onHand += count);
  }

  take(@Count() count: number): void {
    this.onHand -= count;
  }

  @Returns(Note)
  label(@Valid(Note) note: Note): Note {
    return note;
  }

  unlock(@Arg(IsString()) _user: string, @Sensitive() _pin: string): void {
    this.jam();
  }

  @NoTrail()
  jam(): void {
    throw new RangeError();
  }

  @Invariant()
  isCovered(): boolean {
    return this.onHand >= 0;
  }
}

export function checksMethods(): void {
  const stock = new Stock();
  assert.equal(stock.add(2), 2);
  assert.ok(stock.label({ text: 'pens', colour: 'red' } as Note) instanceof Note);
  assert.throws(() => stock.add(0), InvalidInputError);
  assert.throws(() => stock.take(3), UnexpectedError);
  assert.equal(
    suspendContracts(() => stock.add(0.5)),
    -0.5,
  );
}

export function recordsATrail(): void {
  let trail: readonly CallFrame[] = [];
  try {
    new Stock().unlock('ann', '1234');
  } catch (error) {
    trail = callTrail(error);
  }
  assert.deepEqual(trail.map(String), ['Stock.unlock("ann", "[hidden]")']);
  assert.deepEqual(trail[0]?.toJSON(), { class: 'Stock', method: 'unlock', args: ['ann', '[hidden]'] });
  assert.deepEqual([trail[0]?.method, trail[0]?.args], ['unlock', ['ann', '1234']]);
}

export async function decoratesServices(): Promise<void> {
  @injectable()
  class IsUnlocked implements Policy<MethodCall<Items, 'remove'>> {
    allows({ args: [, id] }: MethodCall<Items, 'remove'>): boolean {
      return id !== 'locked';
    }
  }
  class Items {
    @Authorize('items:write', IsUnlocked)
    async remove(@Caller() user: Principal, @Arg(IsNotEmpty()) id: string): Promise<string> {
      return `${user.id} removes ${id}`;
    }

    @AllowAnonymous()
    count(): number {
      return 3;
    }
  }
  class Mailer {
    send(to: string, text: string): Promise<string> {
      return Promise.resolve(`${to}: ${text}`);
    }
  }
  const send: MethodSettings<[to: string, text: string]> = {
    async: true,
    args: [[IsEmail()], [IsString(), Sensitive()]],
    marks: [Returns()],
  };
  const settings: ServiceSettings<Mailer> = { marks: [Authorize('mail')], methods: { send } };
  const services: (ServiceClass | ServiceEntry)[] = [Items, service(Mailer, settings)];
  const bus = createBus({
    container: container.createChildContainer(),
    services,
    decorators: [authorization(), validation()],
  });

  const principal = { id: 'ann', permissions: ['items:write', 'mail'] };
  const items: Items = bus.resolve(Items);
  assert.deepEqual([items.count(), await items.remove(principal, 'pen')], [3, 'ann removes pen']);
  await assert.rejects(items.remove(principal, 'locked'), ForbiddenError);
  const mailer = bus.resolve(Mailer, { principal, locale: 'de', correlationId: 'c-1' });
  assert.equal(await mailer.send('a@example.com', 'hi'), 'a@example.com: hi');
  await assert.rejects(mailer.send('a', 'hi'), InvalidInputError);
}
