import { expect } from 'chai';
import { IsInt, Length, Max, ValidateNested } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Arg, Authorize, Caller, Returns, Sensitive, Valid, service } from 'cqs-pipeline';
import { container, inject } from 'tsyringe';
import { errorOf, issuesIn, issuesOf } from '../calls';
import { operation, problemsOf, rejectionOf } from '../../support/buses';
import { ann, busWith, fourDecorators } from './buses';

class Line {
  @IsInt() qty: number;
}

class Vendor {
  attempts = 0;
  rename(_user, name = 'default', line?) {
    return line ?? name;
  }
  fetch(_id) {
    return ++this.attempts < 2 ? Promise.reject(new cqs.TransientError()) : Promise.resolve('text');
  }
}

describe('service(), for a class that cannot be edited', () => {
  const entry = service(Vendor, {
    marks: [Authorize('items:write')],
    methods: {
      rename: { args: [[Caller()], [Length(1, 5), Sensitive()], [Line]] },
      fetch: { async: true, marks: [cqs.AllowAnonymous(), Returns(IsInt())], args: [[IsInt()]] },
    },
  });
  const vendor = () => busWith([entry], fourDecorators()).resolve(Vendor);

  it('gives it marks, contracts, a caller and secrets', () => {
    expect(vendor().rename(ann, 'a', { qty: 1 })).to.be.instanceOf(Line);
    expect(() => vendor().rename('bob', 'a')).to.throw(cqs.ForbiddenError);
    expect(issuesOf(() => vendor().rename(ann, undefined, {}))).to.eql(['name isLength', 'line.qty isInt']);
    expect(String(cqs.callTrail(errorOf(() => vendor().rename('bob', 'secret'))))).to.equal(
      'Vendor.rename("bob", "[hidden]")',
    );
  });

  it('says that a method gives a promise', async () => {
    expect(issuesIn(await rejectionOf(vendor().fetch('x')))).to.eql(['_id isInt']);
    expect((await rejectionOf(vendor().fetch(1))).message).to.include('Vendor.fetch broke its @Returns');
  });

  it('changes neither the class nor another bus', async () => {
    vendor();
    await new Promise(setImmediate);
    for (const other of [new Vendor(), busWith([Vendor], [cqs.validation()]).resolve(Vendor)])
      expect(other.rename()).to.equal('default');
  });

  it('takes a rule of any shape for a rule', () => {
    const IsWhole = (target, key, _descriptor?) => IsInt()(target, key);
    const bus = busWith([service(Vendor, { methods: { rename: { args: [[IsWhole]] } } })], [cqs.validation()]);
    expect(issuesOf(() => bus.resolve(Vendor).rename('x'))).to.eql(['_user isInt']);
  });

  it('adds to what the class has', () => {
    @Authorize('items:write')
    class Own {
      set(_label, @Arg(IsInt()) _size) {}
    }
    const methods = { set: { marks: [Authorize('admin')], args: [undefined, [Max(5)]] } };
    const bus = busWith([service(Own, { methods })], fourDecorators());
    const as = (...permissions) => bus.resolve(Own, { principal: { id: 'a', permissions } });
    for (const one of ['admin', 'items:write']) expect(() => as(one).set('', 1)).to.throw(cqs.ForbiddenError);
    expect(issuesOf(() => as('admin', 'items:write').set('', 5.5))).to.have.members(['_size max', '_size isInt']);
  });
});

describe('the verification of services', () => {
  const Ping = operation('Ping');
  class Marked {
    @cqs.Retry({ attempts: 2 }) async run() {}
  }
  class Contracted {
    run(@Arg(IsInt()) _id) {}
  }
  class Holding {
    run() {}
    @cqs.Invariant() holds() {
      return true;
    }
  }
  class Untyped {
    @ValidateNested() line;
  }
  class Unplannable {
    @cqs.Checked() run(@Valid(Untyped) _value) {}
  }
  const withRename = (settings) => [service(Vendor, { methods: { rename: settings } })];

  const cases: [string, any[], any[]?][] = [
    ['services[0] is not a class', [new Vendor()]],
    ['services[1] is not a class', [Vendor, undefined]],
    ['Vendor is listed twice', [Vendor, service(Vendor, {})]],
    ['Ping is a message or a handler', [Ping]],
    ['PingHandler is a message or a handler', [Ping.Handler]],
    ['Line is listed in "services", but has no methods', [Line]],
    ['Vendor.rename has no authorization decision', [Vendor], [cqs.authorization()]],
    ['@Retry on Marked.run is enforced by no registered decorator', [Marked]],
    ['Contracted.run has a contract that nothing enforces. Add validation()', [Contracted]],
    ['Holding.run has a contract that nothing enforces', [Holding]],
    ['Untyped.line has @ValidateNested(), but its class is not known', [Unplannable]],
    ['service(Vendor)', [service(Vendor, { mark: [] } as any)]],
    [
      'Vendor.remove names no method. The methods are: rename, fetch.',
      [service(Vendor, { methods: { remove: undefined } as any })],
    ],
    ['an array of rules for each parameter', withRename({ args: [IsInt()] })],
    ['has IsInt, which is not called', withRename({ args: [[IsInt]] })],
    ['has Length, which is not called', withRename({ args: [[Length]] })],
    ['has Caller, which is not called', withRename({ args: [[Caller]] })],
    ['has Sensitive, which is not called', withRename({ args: [[Sensitive]] })],
    ['@Authorize on Vendor.rename lacks its parentheses', withRename({ marks: [Authorize] })],
    ['has NoTrail, which is not called', [service(Vendor, { marks: [cqs.NoTrail as any] })]],
    ['service(Vendor) ', [service(Vendor, undefined)]],
    [
      "@Skip('authorization') cannot take authorization off",
      withRename({ marks: [Authorize(), cqs.Skip('authorization')] }),
      [cqs.authorization()],
    ],
  ];
  for (const [text, services, decorators] of cases) {
    it(`finds: ${text}`, () => expect(problemsOf(() => busWith(services, decorators)).join()).to.include(text));
  }

  it('refuses to resolve a class that is not listed', () => {
    expect(problemsOf(() => busWith([]).resolve(Vendor))[0]).to.include('Vendor is no service of this bus');
  });

  it('excuses the marks of a service, but not those of a class that is injected bare', () => {
    @Authorize()
    class Store {
      get() {}
    }
    class SqlStore extends Store {
      @Authorize('admin') drop() {}
    }
    @cqs.Handles(Ping)
    class PingHandler {
      constructor(@inject(Store) _store) {}
      @cqs.AllowAnonymous() handle() {}
    }
    const build = (services, own = container) =>
      busWith(services, [cqs.authorization()], { handlers: [PingHandler], container: own });
    expect(build([Store]).operations.map(({ name }) => name)).to.eql(['Ping', 'Store.get']);
    expect(problemsOf(() => build([]))[0]).to.include('@Authorize on Store does nothing');
    expect(problemsOf(() => build([Store], container.createChildContainer().register(Store, SqlStore)))).to.eql([
      '@Authorize on SqlStore.drop does nothing, as SqlStore is injected without decorators. List it in "services".',
    ]);
  });
});
