import { expect } from 'chai';
import { IsInt, IsString } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Arg, Checked, NoTrail, Sensitive, Valid, callTrail } from 'cqs-pipeline';
import { inspect } from 'node:util';
import { container as root, inject } from 'tsyringe';
import { busOf, operation, rejectionOf } from '../support/buses';
import { errorOf } from './calls';

class Login {
  @IsString() user: string;
  @Sensitive() @IsString() password: string;
}

@Checked()
class Vault {
  key = 'app secret';
  constructor(@Arg(IsInt()) _size = 1) {}
  static open(_name) {
    throw new Error('locked');
  }
  fail(..._anything) {
    throw new Error('broken');
  }
  async outer(id) {
    await undefined;
    return this.quiet(id + 1);
  }
  @NoTrail() quiet(id) {
    return this.fail(id + 1);
  }
  signIn(@Valid(Login) _login, @Sensitive() _token, @Sensitive() ..._codes) {
    throw new Error('refused');
  }
  recurse(depth) {
    return depth === 0 ? this.fail() : this.recurse(depth - 1);
  }
  raise(error, _label?) {
    throw error;
  }
}

const printedTrailOf = (work) => String(callTrail(errorOf(work)));

describe('the call trail', () => {
  const vault = new Vault();

  it("gives each frame's class, method, instance and arguments, innermost first, unless a method opts out", async () => {
    const trail = callTrail(await rejectionOf(vault.outer(1)));
    expect(trail.map((frame) => [frame.class, frame.method, frame.instance === vault, frame.args])).to.eql([
      [Vault, 'fail', true, [3]],
      [Vault, 'outer', true, [1]],
    ]);
    expect(String(trail)).to.equal('Vault.fail(3)\nVault.outer(1)');
  });

  it('covers constructors, static methods, subclasses and refused arguments', () => {
    class Safe extends Vault {}
    expect(printedTrailOf(() => new Safe('x'))).to.equal('Safe.constructor("x")');
    expect(printedTrailOf(() => Vault.open(undefined))).to.equal('Vault.open(undefined)');
    expect(printedTrailOf(() => new Safe().fail())).to.equal('Safe.fail()');
  });

  it('hides sensitive properties and parameters, and the instance, in every printed form', () => {
    for (const login of [{ user: 'ann', password: 'secret' }, { user: 'ann', Password: 'secret' }, '"ann secret"']) {
      const error = errorOf(() => vault.signIn(login, 'secret', 'secret', 'secret'));
      const trail = callTrail(error);
      for (const text of [String(trail), JSON.stringify(trail), inspect(trail, { depth: null })])
        expect(text).to.include('[hidden]').and.not.include('secret');
      expect(JSON.stringify({ ...trail[0] })).not.to.include('secret');
      expect(trail[0].args[1]).to.equal('secret');
    }
    expect(callTrail(errorOf(() => vault.signIn({ user: 'ann', password: 'a' }, 'b')))[0].toJSON()).to.eql({
      class: 'Vault',
      method: 'signIn',
      args: [{ user: 'ann', password: '[hidden]' }, '[hidden]'],
    });
  });

  it("hides a constructor's sensitive parameters, also where a checked subclass inherits it", () => {
    @Checked()
    class Client {
      constructor(@Arg(IsInt()) _port, @Sensitive() _token) {}
    }
    @Checked()
    class Heir extends Client {}
    expect(printedTrailOf(() => new Heir('x', 'secret'))).to.equal('Heir.constructor("x", "[hidden]")');
  });

  it('is bounded, and survives cycles and getters that throw', () => {
    const awkward: any = {
      get bad() {
        throw new Error('getter');
      },
    };
    awkward.self = awkward;
    expect(printedTrailOf(() => vault.fail(awkward, 1n))).to.equal(
      'Vault.fail({"bad":"[unreadable]","self":"[circular]"}, "1")',
    );
    const many = Array.from({ length: 1000 }, () => 'x'.repeat(1000));
    expect(printedTrailOf(() => vault.fail(...many))).to.have.length.below(1100);
    expect(
      callTrail(errorOf(() => vault.fail(...many)))[0]
        .toJSON()
        .args.at(-1),
    ).to.equal('[980 more]');
    const deep = callTrail(errorOf(() => vault.recurse(200)));
    expect([deep.length, deep[0].method]).to.eql([50, 'fail']);
  });

  it('leaves the error as it is, and never reaches toJSON()', () => {
    const error = Object.freeze(new cqs.NotFoundError('gone'));
    expect(printedTrailOf(() => vault.raise(error, 'label'))).to.include('label');
    expect(JSON.stringify(error) + inspect(error, { showHidden: true })).not.to.include('label');
  });

  it('follows a cause, is empty for what is no object, and starts anew when an error is thrown again', () => {
    expect(String(callTrail(new Error('outer', { cause: errorOf(() => vault.fail(1)) })))).to.equal('Vault.fail(1)');
    for (const thrown of ['text', undefined, null]) expect(callTrail(errorOf(() => vault.raise(thrown)))).to.eql([]);
    const shared = {};
    errorOf(() => vault.raise(shared, 'first'));
    expect(printedTrailOf(() => vault.raise(shared, 'second'))).to.equal('Vault.raise({}, "second")');
  });

  it('adds one frame to a stack trace, under the name of the method', () => {
    const names = errorOf(function caller() {
      vault.fail();
    })
      .stack.split('\n')
      .slice(1, 4)
      .map((line) => /(\w+) \(/.exec(line)[1]);
    expect(names).to.eql(['fail', 'fail', 'caller']);
  });

  describe('through a bus', () => {
    class SignIn extends cqs.Command {
      @Sensitive() @IsString() password: string;
    }
    let heard;
    beforeEach(() => (heard = []));
    const decorators = [
      cqs.exceptionHandling({ onError: (_error, _context, trail) => heard.push(String(trail)) }),
      cqs.validation(),
    ];

    it('reaches onError, and goes on through outer handlers', async () => {
      const Inner = operation('Inner', () => vault.outer(1), { base: SignIn });
      const Outer = operation('Outer', (_, { send }) => send(Inner, { password: 'secret' }));
      const error = await rejectionOf(busOf([Inner, Outer], decorators).send(Outer, {}));
      const inner = 'Vault.fail(3)\nVault.outer(1)\nInnerHandler.handle({"password":"[hidden]"})';
      expect([heard, String(callTrail(error))]).to.eql([[inner], `${inner}\nOuterHandler.handle({})`]);
      expect(callTrail(error).at(-1).instance).to.be.instanceOf(Outer.Handler);
    });

    it('has one frame for a checked handler, and none for one that opts out', async () => {
      @cqs.Handles(SignIn)
      class SignInHandler {
        @Checked() handle() {
          throw new Error('broken');
        }
      }
      const Quiet = operation('Quiet', () => vault.fail(), { marks: [NoTrail()] });
      const bus = busOf([SignInHandler, Quiet], decorators);
      await bus.trySend(SignIn, { password: 'secret' });
      await bus.trySend(Quiet);
      expect(heard).to.eql(['SignInHandler.handle({"password":"[hidden]"}, "[context]")', 'Vault.fail()']);
    });

    it("has one frame for a service's method, with exceptionHandling() or without", async () => {
      @cqs.Handles(SignIn)
      class SignInHandler {
        constructor(@inject(Vault) private vault) {}
        handle() {
          return this.vault.outer(1);
        }
      }
      const container = root.createChildContainer().registerInstance(Vault, vault);
      const options = { handlers: [SignInHandler], services: [Vault], container };
      const error = await rejectionOf(cqs.createBus({ ...options, decorators }).send(SignIn, { password: 'a' }));
      expect(callTrail(error).map(({ method }) => method)).to.eql(['fail', 'outer', 'handle']);
      const bare = cqs.createBus({ services: [Vault], container }).resolve(Vault);
      expect(String(callTrail(await rejectionOf(bare.outer(1))))).to.equal('Vault.fail(3)\nVault.outer(1)');
      expect(printedTrailOf(() => bare.quiet(1))).to.equal('Vault.fail(2)');
    });
  });
});
