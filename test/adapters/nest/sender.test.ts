import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Controller, Get, Injectable, Res } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { expect } from 'chai';
import * as cqs from 'cqs-pipeline';
import { Command, DomainEvent, Handles, Sender } from 'cqs-pipeline';
import { PipelineModule } from 'cqs-pipeline/nest';
import { gate, handlerOf, operation, rejectionOf } from '../../support/buses';
import { authenticate, closeAppsAfterEach, controllerFor, onEachPlatform, signIn, standalone } from './apps';

const Who = operation('Who', async (_, { principal, correlationId, locale, idempotencyKey }) => {
  await nextTurn();
  return { id: principal?.id, correlationId, locale, idempotencyKey };
});

/** A controller whose one route is this function of the sender and the response. */
function routeOf(work, decorate: any = () => {}) {
  @Controller()
  class Route {
    constructor(private sender: Sender) {}
    @Get() run(@decorate response) {
      return work(this.sender, response);
    }
  }
  return Route;
}

onEachPlatform("Nest's Sender", (start) => {
  const appWith = (Route, providers: any[] = [], options = {}) =>
    start({
      imports: [PipelineModule.forRoot({ authenticate, ...options })],
      providers: [signIn, Who.Handler, ...providers],
      controllers: [Route],
    });

  it('carries the caller whom a guard has found, and the headers, for each of many requests at once', async () => {
    const { post } = await appWith(controllerFor(Who));
    const ids = Array.from({ length: 20 }, (_, index) => `u${index}`);
    const headersOf = (id) => ({ user: id, 'x-request-id': id, 'accept-language': 'de', 'idempotency-key': `"${id}"` });
    const answers = await Promise.all(ids.map((id) => post('/Who', {}, headersOf(id))));
    expect(answers.map(({ body }) => body)).to.deep.equal(
      ids.map((id) => ({ id, correlationId: id, locale: 'de', idempotencyKey: id })),
    );
    expect((await post('/Who')).body).to.have.all.keys('correlationId');
  });

  it('asks authenticate once, only if something is sent, and reads the input before it waits', async () => {
    const Echo = operation('Echo', ({ word }, { principal }) => `${principal?.id} ${word}`);
    let [asked, sends] = [0, false];
    const route = routeOf(async (sender) => {
      if (!sends) return 'nothing';
      const input = { word: 'one' };
      const first = sender.send(Echo, input);
      input.word = 'two';
      return [await first, await sender.send(Object.assign(new Echo(), input))];
    });
    const { get } = await appWith(route, [Echo.Handler], { authenticate: async ({ user }) => (asked++, user) });
    expect([(await get('/')).body, asked]).to.deep.equal(['nothing', 0]);
    sends = true;
    expect([(await get('/', { user: 'ann' })).body, asked]).to.deep.equal([['ann one', 'ann two'], 1]);
    expect((await get('/')).body[0]).to.equal('undefined one');
  });

  it('lets options win, and serves trySend, publish and interceptors', async () => {
    const heard: string[] = [];
    class Seen extends DomainEvent {}
    const listener = handlerOf(Seen, (_, { principal }) => void heard.push(principal.id));
    @Injectable()
    class Announce {
      constructor(private sender: Sender) {}
      async intercept(_, next) {
        await this.sender.publish(new Seen());
        return next.handle();
      }
    }
    const own = { correlationId: 'own', locale: 'fr', idempotencyKey: 'k' };
    const route = routeOf((sender) => sender.trySend(Who, {}, { principal: { id: 'root' }, ...own }));
    const { get } = await appWith(route, [listener, { provide: APP_INTERCEPTOR, useClass: Announce }]);
    const { body } = await get('/', { user: 'ann', 'idempotency-key': 'other', 'accept-language': 'de' });
    expect([body, heard]).to.deep.equal([{ ok: true, value: { id: 'root', ...own } }, ['ann']]);
  });

  it('aborts the call when the client hangs up, and logs no fault', async () => {
    const [entered, ended] = [gate(), gate()];
    const Wait = operation('Wait', async (_, { signal }) => {
      entered.open();
      await once(signal, 'abort');
      signal.throwIfAborted();
    });
    const route = routeOf(async (sender) => {
      await rejectionOf(sender.send(Wait));
      return sender.send(Who).catch((error) => (ended.open(error), Promise.reject(error)));
    });
    const { get, logged } = await appWith(route, [Wait.Handler]);
    const client = new AbortController();
    const answer = rejectionOf(get('/', {}, client.signal));
    await entered.opened;
    client.abort();
    expect(await ended.opened).to.have.property('name', 'AbortError');
    await Promise.all([answer, nextTurn()]);
    expect(logged).to.deep.equal([]);
  });

  it('replays a command that comes again with its key', async () => {
    let runs = 0;
    const Pay = operation('Pay', () => ({ run: ++runs }), { marks: [cqs.Idempotent()] });
    const { post } = await appWith(controllerFor(Pay), [Pay.Handler], { decorators: [cqs.idempotency()] });
    const pay = async (key) => (await post('/Pay', {}, { user: 'ann', 'idempotency-key': key })).body.run;
    expect([await pay('a'), await pay('a'), await pay('b')]).to.deep.equal([1, 1, 2]);
  });

  it('does not let work that outlasts the request go on as its caller', async () => {
    const answered = gate();
    let late;
    const { get } = await appWith(routeOf((sender) => void (late = answered.opened.then(() => sender.send(Who)))));
    await get('/', { user: 'ann' });
    answered.open();
    expect((await late).id).to.equal(undefined);
  });

  it('knows the caller until a method with @Res() has both answered and returned', async () => {
    const sent = gate();
    const answersLate = routeOf((sender, response) => {
      setImmediate(async () => response.send(await sender.send(Who)));
    }, Res());
    const returnsLate = routeOf(async (sender, response) => {
      response.send('early');
      await nextTurn();
      sent.open(await sender.send(Who));
    }, Res());
    expect((await (await appWith(answersLate)).get('/', { user: 'ann' })).body.id).to.equal('ann');
    await (await appWith(returnsLate)).get('/', { user: 'bob' });
    expect(await sent.opened).to.have.property('id', 'bob');
  });
});

describe("Nest's Sender outside a request", () => {
  closeAppsAfterEach();

  it('sends as nobody, or as whom it is told', async () => {
    const { send } = (await standalone({ imports: [PipelineModule.forRoot()], providers: [Who.Handler] })).get(Sender);
    expect(await send(Who)).to.include({ id: undefined });
    expect(await send(Who, {}, { principal: { id: 'cron' } })).to.include({ id: 'cron' });
  });

  it("nests what a handler's singletons send in its call, until the handler ends", async () => {
    const [log, ended] = [[] as string[], gate()];
    let late;
    class Saved extends DomainEvent {}
    class Save extends Command {}
    const Nested = operation('Nested', (_, { principal, transaction }) => `${principal.id} ${Boolean(transaction)}`);
    @Injectable()
    class Helper {
      constructor(readonly sender: Sender) {}
    }
    @Handles(Save)
    class SaveHandler {
      constructor(private helper: Helper) {}
      async handle() {
        const { send, publish } = this.helper.sender;
        await publish(new Saved());
        log.push(await send(Nested));
        late = ended.opened.then(() => send(Who));
      }
    }
    const runner = {
      async run(work, { parent }) {
        const result = await work({});
        if (!parent) log.push('commit');
        return result;
      },
    };
    const app = await standalone({
      imports: [PipelineModule.forRoot({ decorators: [cqs.transaction(runner)] })],
      providers: [Helper, SaveHandler, Nested.Handler, Who.Handler, handlerOf(Saved, () => void log.push('heard'))],
    });
    await app.get(Sender).send(Save, {}, { principal: { id: 'ann' } });
    expect(log).to.deep.equal(['ann true', 'commit', 'heard']);
    ended.open();
    expect((await late).id).to.equal(undefined);
  });

  it('blames the program for a class with no handler, and the client for an unknown name', async () => {
    const { send, trySend } = (await standalone({ imports: [PipelineModule.forRoot()] })).get(Sender);
    const problem = 'Who has no handler. Add one to the "providers" of a module that is loaded at bootstrap.';
    expect(await rejectionOf(send(Who))).to.include({ status: 500, message: problem });
    expect(await trySend(new Who())).to.nested.include({ 'error.message': problem });
    expect(await rejectionOf(send(undefined as any))).to.include({ status: 500 });
    expect(await trySend('who')).to.nested.include({ 'error.status': 404 });
  });
});
