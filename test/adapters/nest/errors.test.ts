import * as nest from '@nestjs/common';
import { APP_FILTER, APP_GUARD, ExternalContextCreator } from '@nestjs/core';
import { expect } from 'chai';
import { IsInt, ValidateBy } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { PipelineModule } from 'cqs-pipeline/nest';
import { lastValueFrom } from 'rxjs';
import { handlerOf, operation, rejectionOf } from '../../support/buses';
import { closeAppsAfterEach, controllerFor, listening, onEachPlatform, signIn, authenticate } from './apps';

const throwing = (error) => () => {
  throw error;
};

/** A filter that answers with what it was given, as an app's own envelope does. */
function filterFor(...classes) {
  @nest.Catch(...classes)
  class Envelope {
    catch(error, host) {
      const status = error instanceof nest.HttpException ? error.getStatus() : 418;
      host.switchToHttp().getResponse().status(status).send({ caught: error.constructor.name, message: error.message });
    }
  }
  return Envelope;
}

onEachPlatform('Errors in Nest', (start) => {
  async function appThat(handle, { options = {}, providers = [] as any[], marks = [] as any[] } = {}) {
    const Run = operation('Run', handle, { marks });
    const app = await start({
      imports: [PipelineModule.forRoot({ decorators: [cqs.exceptionHandling()], ...options })],
      providers: [Run.Handler, ...providers],
      controllers: [controllerFor(Run)],
    });
    return { ...app, run: (headers?) => app.post('/Run', {}, headers) };
  }

  it('answers invalid input with problem details', async () => {
    class Count extends cqs.Command {
      @IsInt() size: number;
    }
    const { post } = await start({
      imports: [PipelineModule.forRoot({ decorators: [cqs.validation()] })],
      providers: [handlerOf(Count, () => {})],
      controllers: [controllerFor(Count)],
    });
    const { status, headers, body } = await post('/Count', { size: 'big' }, { 'x-request-id': 'r1' });
    expect([status, headers.get('content-type')]).to.deep.equal([400, 'application/problem+json; charset=utf-8']);
    expect(body).to.include({ title: 'Bad Request', status: 400, code: 'invalid_input', correlationId: 'r1' });
    expect(body.issues[0]).to.include({ pointer: '/size', rule: 'isInt' });
  });

  it('gives each of our errors its status and headers, also from a guard', async () => {
    const busy = await appThat(throwing(new cqs.TransientError('Busy.', { retryAfterMs: 1500 })));
    const { status, headers } = await busy.run();
    expect([status, headers.get('retry-after')]).to.deep.equal([503, '2']);

    const guard = { provide: APP_GUARD, useValue: { canActivate: throwing(new cqs.UnauthenticatedError()) } };
    const refused = await (await appThat(() => {}, { providers: [guard], options: { challenge: 'Basic' } })).run();
    expect([refused.status, refused.headers.get('www-authenticate')]).to.deep.equal([401, 'Basic']);
  });

  it('hides a fault from the client, and tells one listener under the same id', async () => {
    const fail = throwing(new Error('secret'));
    const { run, logged } = await appThat(fail);
    const { body } = await run();
    expect(body).to.have.all.keys('title', 'status', 'code', 'correlationId');
    expect(logged).to.have.length(1);
    expect(logged[0].join()).to.include(body.correlationId).and.include('secret');

    const heard: unknown[] = [];
    const onError = (error) => heard.push(error.cause.message);
    for (const options of [{ onError }, { decorators: [cqs.exceptionHandling({ onError })] }]) {
      const app = await appThat(fail, { options });
      await app.run();
      expect([heard.splice(0), app.logged]).to.deep.equal([['secret'], []]);
    }
  });

  describe('an HttpException', () => {
    let [runs, heard] = [0, 0];
    const options = () => ({
      authenticate,
      decorators: [
        cqs.exceptionHandling({ onError: () => heard++ }),
        cqs.retry({ attempts: 2, delayMs: 0, retryOn: () => true }),
        cqs.circuitBreaker({ failures: 2 }),
      ],
    });
    const counting = (error) => async () => (runs++, Promise.reject(error));
    beforeEach(() => (runs = heard = 0));

    it('below 500 keeps its status and body, is not retried or reported, and opens no circuit', async () => {
      const bodies = new Map<Error, any>([
        [new nest.NotFoundException('No cat.'), { message: 'No cat.', error: 'Not Found', statusCode: 404 }],
        [new nest.HttpException({ statusCode: 402, own: [1] }, 402), { statusCode: 402, own: [1] }],
      ]);
      for (const [error, body] of bodies) {
        const { run, logged } = await appThat(counting(error), { options: options() });
        for (let count = 0; count < 3; count++) expect(await run()).to.deep.include({ status: body.statusCode, body });
        expect(logged).to.deep.equal([]);
      }
      expect([runs, heard]).to.deep.equal([6, 0]);
    });

    it('from 500 is a fault, which keeps its status and shows nothing else', async () => {
      const { run } = await appThat(counting(new nest.BadGatewayException('secret')), { options: options() });
      const { body } = await run({ 'x-request-id': 'r' });
      expect(body).to.deep.equal({ title: 'Bad Gateway', status: 502, code: 'unexpected', correlationId: 'r' });
      expect([runs, heard]).to.deep.equal([2, 1]);
      expect((await run()).status).to.equal(503);
    });

    it('is a refusal wherever it is thrown', async () => {
      const refuse = () => (runs++, throwing(new nest.GoneException('Gone.'))());
      class Check {
        allows = refuse;
        check = async () => refuse();
      }
      class Checked extends cqs.Command {
        @ValidateBy({ name: 'own', validator: { validate: async () => refuse() } }) size: number;
      }
      const own = (stage, layer) => cqs.Use({ name: 'own', stage, wrap: () => layer });
      const messages = [
        operation('Policy', undefined, { marks: [cqs.Authorize(Check)] }),
        ...[cqs.Rules(Check), own('app', refuse), own('rules', async () => refuse())].map((mark, index) =>
          operation(`Marked${index}`, undefined, { marks: [cqs.Authorize(), mark] }),
        ),
        operation('Nesting', (_, { send }) => send(Checked, { size: 1 }), { marks: [cqs.Authorize()] }),
        Object.assign(Checked, { Handler: handlerOf(Checked, () => {}, [cqs.Authorize()]) }),
      ];
      const decorators = [...options().decorators, cqs.authorization(), cqs.validation({ unknown: 'strip' })];
      const { post } = await start({
        imports: [PipelineModule.forRoot({ authenticate, decorators })],
        providers: [signIn, Check, ...messages.map(({ Handler }) => Handler)],
        controllers: [controllerFor(...messages)],
      });
      for (const { name } of messages) {
        const { body } = await post(`/${name}`, { size: 1 }, { user: 'ann' });
        expect(body, name).to.deep.equal({ message: 'Gone.', error: 'Gone', statusCode: 410 });
      }
      expect([runs, heard]).to.deep.equal([messages.length, 0]);
    });

    it('comes back from send as itself, and from trySend as the cause of a refusal that can be thrown', async () => {
      const exception = new nest.NotFoundException('No cat.');
      const Find = operation('Find', throwing(exception));
      const canActivate = async () => Promise.reject((await sender.trySend(Find)).error);
      const { app, run } = await appThat(() => {}, {
        providers: [Find.Handler, { provide: APP_GUARD, useValue: { canActivate } }],
      });
      const sender = app.get(cqs.Sender);
      expect(await rejectionOf(sender.send(Find))).to.equal(exception);
      expect((await sender.trySend(Find)).error).to.include({ code: 'not_found', status: 404, cause: exception });
      expect((await run()).body).to.deep.equal(exception.getResponse());
    });
  });

  describe("beside the app's own filters", () => {
    const answerWith = async (Filter, error, scope?) => {
      const providers = [{ provide: APP_FILTER, useClass: Filter, scope }];
      const { status, body, headers } = await (await appThat(throwing(error), { providers })).run();
      return [status, body.caught ?? body.code, body.message, headers.get('www-authenticate')];
    };

    it('lets a filter for that error have it', async () => {
      const error = new cqs.ConflictError('Taken.');
      expect(await answerWith(filterFor(cqs.ConflictError), error)).to.eql([418, 'ConflictError', 'Taken.', null]);
      expect(await answerWith(filterFor(nest.HttpException), error)).to.eql([409, 'conflict', undefined, null]);
      const exception = new nest.GoneException('Gone.');
      expect(await answerWith(filterFor(nest.GoneException), exception)).to.eql([410, 'GoneException', 'Gone.', null]);
    });

    it('hands a filter for all errors an HttpException with the right status', async () => {
      const error = new cqs.UnauthenticatedError('Who?');
      expect(await answerWith(filterFor(), error)).to.eql([401, 'HttpException', 'Who?', 'Bearer']);
      expect(await answerWith(filterFor(), error, nest.Scope.REQUEST)).to.eql([401, 'HttpException', 'Who?', 'Bearer']);
      const fault = new Error('secret');
      expect(await answerWith(filterFor(Error), fault)).to.eql([500, 'HttpException', 'Internal Server Error', null]);
    });

    it("heeds a controller's filter, and ends an answer that has begun", async () => {
      @nest.Controller()
      class Own {
        @nest.Get('filtered') @nest.UseFilters(filterFor()) filtered() {
          throw new cqs.NotFoundError();
        }
        @nest.Get('begun') begun(@nest.Res() response) {
          if (response.raw) response.hijack();
          (response.raw ?? response).write('begun');
          throw new cqs.NotFoundError();
        }
      }
      const { get } = await start({ imports: [PipelineModule.forRoot()], controllers: [Own] });
      expect(await get('/filtered')).to.nested.include({ status: 404, 'body.caught': 'HttpException' });
      expect(await get('/begun')).to.include({ status: 200, body: 'begun' });
    });
  });
});

describe('Errors in Nest, on other transports', () => {
  closeAppsAfterEach();

  it("leaves them to the transport, and gives a microservice's client the public form", async () => {
    const error = new cqs.ConflictError('Taken.');
    @nest.Injectable()
    class Resolver {
      resolve() {
        throw error;
      }
    }
    const { app } = await listening({ imports: [PipelineModule.forRoot()], providers: [Resolver] });
    const resolver = app.get(Resolver);
    const unset: any[] = Array(5).fill(undefined);
    const over = (type) =>
      app.get(ExternalContextCreator).create(resolver, resolver.resolve, 'resolve', ...unset, type)();
    expect(await rejectionOf(over('graphql'))).to.equal(error);
    expect(await rejectionOf(over('rpc').then(lastValueFrom))).to.deep.equal({ code: 'conflict', message: 'Taken.' });
  });
});
