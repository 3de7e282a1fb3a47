import { expect } from 'chai';
import * as cqs from 'cqs-pipeline';
import { container, inject, injectable } from 'tsyringe';
import { busOf, operation, problemsOf } from '../support/buses';

const { AllowAnonymous, Authorize, authorization } = cqs;

describe('authorization()', () => {
  const guarded = (...marks) => operation('Ping', (_, { principal }) => principal?.id, { marks });
  const answer = async (Ping, principal, options = undefined, own = undefined) => {
    const outcome = await busOf([Ping], [authorization(options)], own).trySend(Ping, { owner: 'u' }, { principal });
    return outcome.ok ? 'ok' : outcome.error.code;
  };

  it('lets anyone run an open operation', async () => {
    expect(await answer(guarded(AllowAnonymous()), undefined)).to.equal('ok');
  });

  it('wants a principal that has an id', async () => {
    for (const principal of [undefined, null, {}, { id: '' }, { id: 7 }, 'u', Promise.resolve({ id: 'u' })]) {
      expect(await answer(guarded(Authorize()), principal)).to.equal('unauthenticated');
    }
    expect(await answer(guarded(Authorize()), { id: 'u' })).to.equal('ok');
  });

  it('wants every permission of every mark, on the message, its bases and the handler', async () => {
    @Authorize('a')
    class Base extends cqs.Command {}
    const Ping = operation('Ping', undefined, { base: Base, marks: [Authorize('b', 'c'), Authorize('d')] });
    const all = ['a', 'b', 'c', 'd'];
    for (const lacking of all) {
      expect(await answer(Ping, { id: 'u', permissions: all.filter((held) => held !== lacking) })).to.equal(
        'forbidden',
      );
    }
    expect(await answer(Ping, { id: 'u', permissions: all })).to.equal('ok');
    expect(await answer(Ping, { id: 'u', permissions: 'a b c d' })).to.equal('forbidden');
  });

  it("asks the app's own function about permissions, and takes only true", async () => {
    const Ping = guarded(Authorize('items:write'));
    const hasPermission = ({ id }, permission) => id === 'admin' && permission === 'items:write';
    expect(await answer(Ping, { id: 'admin' }, { hasPermission })).to.equal('ok');
    expect(await answer(Ping, { id: 'u', permissions: ['items:write'] }, { hasPermission })).to.equal('forbidden');
    expect(await answer(Ping, { id: 'u' }, { hasPermission: async () => false })).to.equal('forbidden');
  });

  it("reads the caller from the app's request context when the call names none", async () => {
    const Ping = guarded(Authorize());
    const { send } = busOf([Ping], [authorization({ currentPrincipal: () => ({ id: 'ambient' }) })]);
    expect([await send(Ping), await send(Ping, {}, { principal: { id: 'given' } })]).to.eql(['ambient', 'given']);
    expect(await answer(Ping, undefined, { currentPrincipal: () => undefined })).to.equal('unauthenticated');
  });

  it('asks injected policies about the message, also under check', async () => {
    @injectable()
    class Owns {
      constructor(@inject('admins') private readonly admins) {}
      async allows({ owner }, { principal }) {
        return owner === principal.id || this.admins.includes(principal.id);
      }
    }
    const own = container.createChildContainer().registerInstance('admins', ['root']);
    const Ping = guarded(Authorize(Owns));
    const answers = [undefined, { id: 'other' }, { id: 'u' }, { id: 'root' }].map((principal) =>
      answer(Ping, principal, {}, own),
    );
    expect(await Promise.all(answers)).to.eql(['unauthenticated', 'forbidden', 'ok', 'ok']);
    expect(
      (await busOf([Ping], [authorization()], own).check(Ping, {}, { principal: { id: 'u' } })).error.code,
    ).to.equal('forbidden');
  });

  it('lets only true allow, from every policy', async () => {
    const saying = (verdict) =>
      class {
        allows = () => verdict;
      };
    for (const verdict of [false, undefined, 1, 'true', {}, Promise.resolve(1)]) {
      for (const first of [true, Promise.resolve(true)]) {
        expect(await answer(guarded(Authorize(saying(first), saying(verdict))), { id: 'u' })).to.equal('forbidden');
      }
    }
    expect(
      await answer(
        guarded(
          Authorize(
            class Mute {
              other() {}
            },
          ),
        ),
        { id: 'u' },
      ),
    ).to.equal('configuration');
  });

  it('refuses contradictory and empty marks at start-up', () => {
    const problems = (...marks) => problemsOf(() => busOf([guarded(...marks)], [authorization()]));
    expect(problems(Authorize(), AllowAnonymous())).to.eql([
      '@AllowAnonymous on PingHandler contradicts @Authorize on PingHandler. Remove one.',
    ]);
    expect(problems(Authorize(undefined, '', () => true, ['a']))).to.have.length(4);
  });

  it("does not let a mark on handle open what the message's mark guards", () => {
    @Authorize('a')
    class Ping extends cqs.Command {}
    @cqs.Handles(Ping)
    class PingHandler {
      @AllowAnonymous() handle() {}
    }
    expect(problemsOf(() => busOf([PingHandler], [authorization()]))[0]).to.include('contradicts');
  });
});
