import { expect, use } from 'chai';
import { Allow, Length } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { chaiOutcomes, createHarness, testContext } from 'cqs-pipeline/testing';
import { container, inject, singleton } from 'tsyringe';
import { operation, problemsOf } from '../support/buses';

use(chaiOutcomes);

const open = (name, handle, base = cqs.Command) => operation(name, handle, { base, marks: [cqs.AllowAnonymous()] });

describe('createHarness', () => {
  @singleton()
  class Store {
    names = [];
  }
  class Save extends cqs.Command<number> {
    @Length(1, 5) name: string;
  }
  @cqs.Handles(Save)
  @cqs.Authorize('write')
  @cqs.Timeout({ ms: 5 })
  class SaveHandler {
    constructor(private readonly store: Store) {}
    handle({ name }) {
      return this.store.names.push(name);
    }
  }
  const principal = { id: 'u', permissions: ['write'] };

  it('runs the real four decorators, with fakes and a default caller, and ignores the marks of others', async () => {
    const fake = { names: ['old'] };
    const app = createHarness({ handlers: [SaveHandler], provide: [[Store, fake]], principal });
    expect(await app.trySend(Save, { name: '' })).to.be.invalidAt('name');
    expect(await app.trySend(Save, { name: 'a' }, { principal: { id: 'other' } })).to.failWith('forbidden');
    expect(app.calls).to.eql([]);
    expect(await app.trySend(Save, { name: 'a' })).to.succeed(2);
    expect(app.calls.map(({ handler, message, attempt }) => [handler, message.name, attempt])).to.eql([
      [SaveHandler, 'a', 1],
    ]);
  });

  it('shares no singleton with another harness or the root container, and sees none of its values', async () => {
    const send = ({ send }) => send(Save, { name: 'a' }, { principal });
    const [first, second] = [1, 2].map(() => createHarness({ handlers: [SaveHandler] }));
    expect([await send(first), await send(first), await send(second), container.resolve(Store).names]).to.eql([
      1,
      2,
      1,
      [],
    ]);

    container.registerInstance('realDatabase', {});
    const Ping = open('Ping', undefined);
    inject('realDatabase')(Ping.Handler, undefined, 0);
    expect(problemsOf(() => createHarness({ handlers: [Ping.Handler] }))[0]).to.include('list it in "provide"');
  });

  it('fails attempts as scripted, on a virtual clock', async () => {
    const app = createHarness({ handlers: [SaveHandler], principal, decorators: [cqs.retry({ delayMs: 3_600_000 })] });
    const start = app.clock.now();
    app.failNext(Save, new cqs.TransientError());
    app.failNext(Save, new Error('disk full'));
    expect(await app.trySend(Save, { name: 'a' })).to.failWith(cqs.UnexpectedError);
    expect([app.clock.now() - start, app.errors[0].cause.message, app.calls]).to.eql([3_600_000, 'disk full', []]);
    expect(await app.trySend(Save, { name: 'a' })).to.succeed(1);
  });

  it('freezes the message at every depth', async () => {
    class Rich extends cqs.Command {
      @Allow() data: any;
    }
    const changes = [
      (m) => (m.data = 1),
      (m) => m.data.list.push(1),
      (m) => m.data.map.clear(),
      (m) => (m.data.map.get('k').n = 2),
      (m) => m.data.set.add(1),
      (m) => m.data.date.setTime(0),
    ];
    const data = {
      list: [],
      map: new Map([['k', { n: 1 }]]),
      set: new Set(),
      date: new Date(),
      bytes: Buffer.from('a'),
      none: null,
    };
    for (const change of changes) {
      const Changes = open('Changes', change, Rich);
      const { error } = await createHarness({ handlers: [Changes.Handler] }).trySend(
        Object.assign(new Changes(), { data }),
      );
      expect(error.cause, String(change)).to.be.instanceOf(TypeError);
    }
  });

  it('records nested sends, and the events that were delivered', async () => {
    class Saved extends cqs.DomainEvent {
      constructor(readonly attempt) {
        super();
      }
    }
    const Inner = open('Inner', undefined);
    const Outer = open('Outer', async (_, { trySend, publish, attempt }) => {
      await publish(new Saved(attempt));
      if (attempt === 1) throw new cqs.TransientError();
      await Promise.all([trySend(Save, { name: 'a' }), trySend(new Inner())]);
    });
    const app = createHarness({ handlers: [Outer.Handler, Inner.Handler] });
    await app.send(Outer);
    expect(app.sent).to.eql([
      { from: 'Outer', message: Save, input: { name: 'a' } },
      { from: 'Outer', message: Inner, input: new Inner() },
    ]);
    expect(app.events).to.eql([new Saved(2)]);
  });

  it('has a context for direct calls', async () => {
    const context = testContext(Save, { principal, correlationId: 'c' });
    expect([context.principal, context.correlationId, context.operation.name]).to.eql([principal, 'c', 'Save']);
    expect(await context.trySend(Save, {})).to.failWith('unknown_operation');
  });
});

describe('chaiOutcomes', () => {
  const issues = [{ path: ['lines', 0, 'qty'], rule: 'isInt', message: 'must be whole' }];
  const success = { ok: true, value: { id: 1 } };
  const invalid = { ok: false, error: new cqs.InvalidInputError(issues) };
  const broken = { ok: false, error: new cqs.BrokenRuleError([{ path: [], rule: 'Unused', message: 'in use' }]) };

  it('holds for the outcome that it names, and for no other', () => {
    expect(success).to.succeed().and.succeed({ id: 1 });
    expect(success)
      .not.to.succeed(undefined)
      .and.not.failWith('conflict')
      .and.not.invalidAt('')
      .and.not.breakRule('Unused');
    expect(invalid)
      .to.be.invalidAt('lines.0.qty')
      .and.invalidAt('lines[0].qty', 'isInt')
      .and.invalidAt(['lines', 0, 'qty']);
    expect(invalid)
      .not.to.be.invalidAt('lines')
      .and.not.invalidAt('lines.0.qty', 'min')
      .and.not.succeed()
      .and.not.breakRule('isInt');
    expect(broken)
      .to.breakRule('Unused')
      .and.breakRule(class Unused {})
      .and.failWith(cqs.BrokenRuleError);
    expect(broken)
      .not.to.breakRule('Other')
      .and.not.invalidAt('')
      .and.not.failWith('conflict')
      .and.not.failWith(cqs.ConflictError);
  });

  it('prints the actual outcome', () => {
    expect(() => expect(success).to.be.invalidAt('name')).to.throw(
      "invalidAt('name'), but it was a success with { id: 1 }",
    );
    expect(() => expect(invalid).to.succeed()).to.throw('InvalidInputError:\n  lines.0.qty: must be whole [isInt]');
    expect(() => expect(broken).to.failWith(cqs.ConflictError)).to.throw(
      /failWith\(ConflictError\).*\n {2}\(whole\): in use/,
    );
    const fault = { ok: false, error: new cqs.UnexpectedError(undefined, { cause: new Error('disk full') }) };
    expect(() => expect(fault).to.succeed()).to.throw('caused by Error: disk full');
  });

  it('does not pass on a forgotten await', () => {
    expect(() => expect(Promise.resolve(success)).not.to.succeed()).to.throw('wants the awaited outcome');
  });
});
