import { expect } from 'chai';
import {
  BrokenRuleError,
  ConfigurationError,
  ConflictError,
  NotFoundError,
  PipelineError,
  TimeoutError,
  TransientError,
  UnauthenticatedError,
  UnexpectedError,
  exceptionHandling,
} from 'cqs-pipeline';
import { frameworks, listen } from './frameworks';
import { Account, createShop } from './shop';

class OwnError extends PipelineError {
  code = 'own';
  constructor(
    readonly status: number,
    private readonly members: () => object = () => ({}),
  ) {
    super('secret');
  }
  override toJSON() {
    return { ...super.toJSON(), ...this.members() };
  }
}

const FAULT = { title: 'Internal Server Error', status: 500, code: 'unexpected', correlationId: 'id-1' };

for (const [framework, serverFor] of Object.entries(frameworks)) {
  describe(`responses from ${framework}`, () => {
    const { emitWarning } = process;
    let script, client, warnings;
    beforeEach(() => {
      warnings = [];
      process.emitWarning = (text, { detail }: any) => void warnings.push(`${text}\n${detail}`);
    });
    afterEach(() => ((process.emitWarning = emitWarning), client.close()));

    async function start(options = {}, ...decorators) {
      const shop = createShop(...decorators);
      script = shop.script;
      client = await listen(await serverFor(shop.bus, options));
    }
    function giving(result, path = '/run') {
      script.run = () => result;
      return client.call(`POST ${path}`, undefined, { 'x-request-id': 'id-1' });
    }
    const throwing = (error) => giving({ then: (_, reject) => reject(error) });

    it('gives any result as JSON, and none as 204', async () => {
      await start();
      for (const result of ['text', '{"a":1}', '', 0, false, null, [1], { a: { constructor: 'b' } }]) {
        const { status, headers, body } = await giving(result);
        expect([status, headers['content-type'], body]).to.eql([200, 'application/json; charset=utf-8', result]);
      }
      expect(await giving(undefined)).to.include({ status: 204, body: undefined });
    });

    it('takes a route’s own status for a success only', async () => {
      await start();
      expect(await giving('id', '/created')).to.include({ status: 201, body: 'id' });
      expect(await giving(undefined, '/created')).to.include({ status: 201, body: undefined });
      expect(await giving('id', '/quiet')).to.include({ status: 204, body: undefined });
      expect((await client.call('POST /created?x=1')).status).to.equal(400);
    });

    it('honours @Exclude', async () => {
      await start();
      expect((await giving({ accounts: [new Account()] })).body).to.eql({ accounts: [{ name: 'shop' }] });
    });

    it('answers a result that holds a cycle as a fault', async () => {
      await start();
      const result: unknown[] = [];
      result.push({ result });
      expect((await giving(result)).body).to.eql(FAULT);
    });

    it('gives problem details, with pointers', async () => {
      await start();
      const issue = { path: ['lines', 0], rule: 'InStock', message: 'Sold out.' };
      const { headers, body } = await throwing(new BrokenRuleError('No.', { issues: [issue] }));
      expect(headers['content-type']).to.equal('application/problem+json; charset=utf-8');
      expect(body).to.eql({
        title: 'Unprocessable Entity',
        status: 422,
        detail: 'No.',
        code: 'broken_rule',
        correlationId: 'id-1',
        issues: [{ pointer: '/lines/0', ...issue }],
      });
      for (const error of [new NotFoundError(), new ConflictError(), new TimeoutError(), new OwnError(402)]) {
        const response = await throwing(error);
        expect([response.status, response.body.code]).to.eql([error.status, error.code]);
      }
      expect((await throwing(new OwnError(402, () => ({ owed: 5, status: 1 })))).body).to.include({
        owed: 5,
        status: 402,
      });
    });

    it('sets Retry-After and WWW-Authenticate where they are due', async () => {
      await start({ challenge: 'Basic realm="shop"' });
      const headersOf = async (error) => (await throwing(error)).headers;
      expect(await headersOf(new TransientError('', { retryAfterMs: 1001 }))).to.include({ 'retry-after': '2' });
      expect(await headersOf(new OwnError(429, () => ({ retryAfterMs: 0 })))).to.include({ 'retry-after': '0' });
      expect(await headersOf(new UnauthenticatedError())).to.include({ 'www-authenticate': 'Basic realm="shop"' });
      for (const retryAfterMs of [undefined, Infinity, -5000]) {
        const headers = await headersOf(new TransientError('', { retryAfterMs }));
        expect(headers).not.to.have.any.keys('retry-after', 'www-authenticate');
      }
    });

    for (const decorators of [[], [exceptionHandling()]]) {
      it(`shows only the id of a fault, and warns of it, ${decorators[0] ? 'with' : 'without'} exceptionHandling()`, async () => {
        await start({}, ...decorators);
        const errors = [
          new Error('secret'),
          'secret',
          Object.assign(new Error('secret'), { status: 401, statusCode: 401, expose: true }),
          Object.assign(new Error('secret'), { name: 'AbortError' }),
          new ConfigurationError('secret'),
          new UnexpectedError('secret'),
          new OwnError(500),
          new OwnError(200),
          new OwnError(400, () => expect.fail('toJSON')),
        ];
        for (const error of errors) {
          expect(await throwing(error)).to.deep.include({ status: 500, body: FAULT });
          expect(warnings.splice(0).join('|')).to.match(/^The request id-1 failed with status 500\.\n.*secret/s);
        }
        expect((await throwing(undefined)).body).to.eql(FAULT);
      });
    }

    it('does not warn of a refusal, or of what exceptionHandling() has logged', async () => {
      const heard: string[] = [];
      await start({}, exceptionHandling({ onError: (_, context) => heard.push(context.correlationId) }));
      await throwing(new NotFoundError());
      script.run = () => expect.fail();
      const { body } = await client.call('POST /run');
      expect([heard, warnings]).to.eql([[body.correlationId], []]);
    });

    it('tells onError of faults in authenticate and in the result', async () => {
      const heard: unknown[] = [];
      let isDown = true;
      await start({
        authenticate: () => (isDown ? Promise.reject(new RangeError()) : undefined),
        onError: ({ cause }, { request, correlationId }) => heard.push([cause.name, request.method, correlationId]),
      });
      expect((await giving(1)).body).to.eql(FAULT);
      isDown = false;
      expect((await giving({ toJSON: () => JSON.parse('{') })).body).to.eql(FAULT);
      expect(heard).to.eql([
        ['RangeError', 'POST', 'id-1'],
        ['SyntaxError', 'POST', 'id-1'],
      ]);
      expect(warnings).to.eql([]);
    });

    it('loses neither the answer nor the fault when onError fails', async () => {
      await start({ onError: () => Promise.reject(new Error('log is full')) });
      expect((await throwing(new Error('secret'))).body).to.eql(FAULT);
      expect(warnings.join()).to.include('log is full').and.include('secret');
    });
  });
}
