import { expect } from 'chai';
import { IsInt, ValidateNested } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Lifecycle, container, inject, injectable, scoped, singleton } from 'tsyringe';
import { busOf, operation, problemsOf } from '../support/buses';

const { Authorize, Command, Handles, Named, authorization, createBus, retry, validation } = cqs;

/** A handler class that injects one token. */
function injecting(token, marks = []) {
  class Ping extends Command {}
  @Handles(Ping)
  class PingHandler {
    constructor(@inject(token) readonly dependency) {}
    handle() {}
  }
  return Reflect.decorate(marks, PingHandler);
}
const problemsWith = (...parts) => problemsOf(() => busOf(...parts));

describe('start-up verification', () => {
  it('lists the problems of handlers, dependencies, decorators and options in one error', () => {
    const problems = problemsWith(
      [class Bare {}, injecting('missing')],
      [retry({ attempts: 0 }), authorization(), validation],
    );
    expect(problems).to.have.members([
      'Bare is listed in "handlers" but has no @Handles. Add @Handles(YourMessage) to it.',
      'decorators[2] is the function validation, not a decorator. Call it: validation().',
      'retry() has attempts: 0. Give a whole number from 1.',
      'Ping (PingHandler) has no authorization decision. Add @Authorize(…) or @AllowAnonymous().',
      `'missing' is needed by parameter 1 of PingHandler's constructor, but is not registered. Register it in the container, or list it in "provide".`,
    ]);
  });

  it('refuses two handlers for one message, and two messages with one name', () => {
    const [Ping, Pong] = [operation('Ping'), operation('Pong')];
    for (const Message of [Ping, Pong]) Named('same')(Message);
    @Handles(Ping)
    class Rival {
      handle() {}
    }
    expect(problemsWith([Ping, Rival, Pong])).to.eql([
      'Ping has two handlers, PingHandler and Rival. A command has one: remove the other, or make the message a DomainEvent.',
      "Ping and Pong are both @Named('same'). Rename one.",
    ]);
  });

  it('says what is wrong with each entry of "handlers"', () => {
    class Ping extends Command {}
    const Twice = operation('Twice');
    const handling = (Message) => Reflect.decorate([Handles(Message)], class Odd {});
    const problems = problemsWith([
      undefined,
      Ping,
      Twice,
      Twice,
      handling(undefined),
      handling(class Dto {}),
      handling(Ping),
    ]);
    [
      'handlers[0] is not a class',
      'Ping is a message',
      'listed twice',
      '@Handles(undefined)',
      'Dto, which is no message',
      'no handle method',
    ].forEach((text, at) => expect(problems[at]).to.include(text));
  });

  it('points to a mark that lacks its parentheses, above or below @Handles', () => {
    const Ping = operation('Ping');
    for (const marks of [
      [cqs.Handles(Ping), cqs.Authorize],
      [cqs.AllowAnonymous, cqs.Handles(Ping)],
    ]) {
      expect(problemsOf(() => busOf([Reflect.decorate(marks, class {})]))[0]).to.include('lacks its parentheses');
    }
  });

  it('says what is wrong with each entry of "decorators"', () => {
    const wrap = (next) => next;
    @cqs.Decorates({ name: 'deaf' })
    class Deaf {
      handle() {}
    }
    class Unmarked {
      handle() {}
    }
    const flawed = new Map<any, string>([
      [cqs.only(() => true, Unmarked), 'Add @Decorates'],
      [null, 'not a decorator with a name'],
      [{ name: 'a' }, 'has no wrap function'],
      [{ name: 'a', wrap, stage: 'first' }, "unknown stage 'first'"],
      [{ name: 'a', wrap, layers: [{ wrap, inside: 'retry' }] }, 'needs lists of names'],
      [{ name: 'a', wrap() {} }, 'gave no function from wrap'],
      [
        { name: 'a', wrap: () => expect.fail('boom') },
        'threw while it wrapped Ping (PingHandler): AssertionError: boom',
      ],
      [Deaf, 'Deaf never gets the rest of the chain. Add "@Inner() inner: Handler"'],
    ]);
    for (const [decorator, text] of flawed)
      expect(problemsWith([operation('Ping')], [decorator]).join()).to.include(text);
  });

  it('refuses nonsense options', () => {
    expect(problemsOf(() => createBus({ handler: [] }))[0]).to.include('createBus has no option "handler"');
    expect(problemsOf(() => createBus({ handlers: 1, container: null }))).to.have.length(2);
    expect(problemsOf(() => createBus())[0]).to.include('Give it an object');
    const Ping = operation('Ping', undefined, {
      marks: [cqs.Retry({ delayMs: -1 }), cqs.Timeout(5), cqs.AllowAnonymous()],
    });
    const problems = problemsWith(
      [Ping],
      [
        retry({ maxAttempts: 2, attempts: 1.5, maxDelayMs: 2 ** 31, retryOn: undefined }),
        authorization({ hasPermission: true }),
        cqs.exceptionHandling(null),
        cqs.timeout({ ms: 0 }),
        cqs.circuitBreaker({ failures: NaN }),
        cqs.logging(console),
        validation({ unknown: 'allow' }),
      ],
    );
    [
      'no option "maxAttempts"',
      'attempts: 1.5',
      'maxDelayMs: 2147483648',
      '@Retry on PingHandler has delayMs: -1',
      'hasPermission: true',
      'exceptionHandling() was given null',
      'ms: 0',
      '@Timeout on PingHandler was given 5',
      'failures: NaN',
      'logging({ logger })',
      'unknown',
    ].forEach((text, at) => expect(problems[at]).to.include(text));
    expect(problems).to.have.length(11);
  });

  it('never lets a mark or a property rule run unenforced', () => {
    class Count extends Command {
      @IsInt() count: number;
    }
    const Ping = operation('Ping', undefined, { base: Count, marks: [Authorize('write'), cqs.Skip('rety')] });
    expect(problemsWith([Ping], [retry()])).to.eql([
      '@Authorize on PingHandler is enforced by no registered decorator. Add authorization() to "decorators", or remove the mark.',
      "@Skip('rety') on PingHandler names no registered decorator. The names are: retry.",
      'Ping (PingHandler) has property rules that nothing checks. Add validation() to "decorators".',
    ]);
  });

  it('finds a mark on a dependency that no chain goes around', () => {
    class Vault {
      @Authorize('admin') open() {}
    }
    expect(problemsWith([injecting(Vault)])[0])
      .to.include('@Authorize on Vault.open does nothing')
      .and.include('"services"');
  });

  it("adds the problems of a message's schema", () => {
    class Vague extends Command {
      @ValidateNested() part: unknown;
    }
    expect(problemsWith([operation('Ping', undefined, { base: Vague })], [validation()])[0]).to.include('part');
  });
});

describe('verification of dependencies', () => {
  it('runs no constructor and no factory', () => {
    @singleton()
    class Loud {
      constructor(@inject('made') readonly made) {
        expect.fail('constructed');
      }
    }
    const own = container.createChildContainer().register('made', { useFactory: () => expect.fail('called') });
    expect(busOf([injecting(Loud)], [], own).operations).to.have.length(1);
  });

  it('names a parameter whose type is lost', () => {
    @injectable()
    class ByInterface {
      constructor(readonly clock: { now(): number }) {}
    }
    class Undecorated {
      constructor(readonly first) {}
    }
    class Partly {
      constructor(
        readonly first,
        readonly second,
      ) {}
    }
    inject(Date)(Partly, undefined, 1);
    expect(problemsWith([injecting(ByInterface)])[0]).to.match(
      /^Parameter 1 of ByInterface's .* only Object .* @inject\(token\)/,
    );
    expect(problemsWith([injecting(Undecorated)])[0]).to.match(
      /^Parameter 1 of Undecorated's .*@injectable\(\).*emitDecoratorMetadata/,
    );
    expect(problemsWith([injecting(Partly)])[0]).to.match(/^Parameter 1 of Partly's .*tsx or esbuild.*every parameter/);
    expect(problemsWith([injecting(undefined)])[0]).to.include('circular import');
  });

  it('refuses an abstract class that is not registered, but not an empty injectable one', () => {
    abstract class Store {
      /** Its comment is no member. */
      abstract save(): void;
    }
    @injectable()
    class Empty {}
    expect(problemsWith([injecting(Store)])[0])
      .to.include("Store is needed by parameter 1 of PingHandler's constructor")
      .and.include('abstract');
    expect(busOf([injecting(Empty)]).operations).to.have.length(1);
  });

  it('shows a cycle as a short path', () => {
    const link = (name, needs) => {
      const { [name]: Class } = { [name]: class {} };
      inject(needs)(Class, undefined, 0);
      return Class;
    };
    const [A, B] = [link('A', 'b'), link('B', 'a')];
    const own = container
      .createChildContainer()
      .register('a', A)
      .register('b', B)
      .register('entry', link('Entry', 'a'));
    expect(problemsWith([injecting('entry')], [], own)).to.eql([
      "The dependencies form a cycle: 'a' → A → 'b' → B → 'a'. Remove one, or write @inject(delay(() => Class)).",
    ]);
    class Selfish {}
    inject(Selfish)(Selfish, undefined, 0);
    injectable()(Selfish);
    expect(problemsWith([injecting(Selfish)])[0]).to.include('cycle: Selfish → Selfish.');
  });

  it('refuses a singleton that holds something scoped, or a Sender', () => {
    @scoped(Lifecycle.ContainerScoped)
    class Unit {}
    @injectable()
    class Repository {
      constructor(readonly unit: Unit) {}
    }
    expect(problemsWith([injecting(Repository, [singleton()])])).to.eql([
      'The singleton PingHandler would keep Unit, which belongs to one attempt: PingHandler → Repository → Unit. ' +
        'Make PingHandler transient, or pass it what it needs with each call.',
    ]);
    expect(problemsWith([injecting(cqs.Sender, [singleton()])])[0]).to.include('would keep Sender');
  });

  it('refuses @Inner() outside a decorator class', () => {
    @injectable()
    class Lost {
      constructor(@cqs.Inner() readonly inner) {}
    }
    expect(problemsWith([injecting(Lost)])[0]).to.include("@Inner() stands on parameter 1 of Lost's constructor");
  });
});
