import { once } from 'node:events';
import { expect } from 'chai';
import { UnauthenticatedError } from 'cqs-pipeline';
import { BODY_LIMIT, frameworks, isExpress4, listen } from './frameworks';
import { Scripted, createShop } from './shop';

const writer = { authorization: 'writer' };
const form = { ...writer, 'content-type': 'application/x-www-form-urlencoded' };

function authenticate({ headers }) {
  const id = headers.get?.('authorization') ?? headers.authorization;
  if (id === 'expired') throw new UnauthenticatedError('The token has expired.');
  return id ? Promise.resolve({ id, permissions: id === 'writer' ? ['write'] : [] }) : null;
}

for (const [framework, serverFor] of Object.entries(frameworks)) {
  describe(`requests to ${framework}`, () => {
    let script, client, faults;
    beforeEach(async () => {
      const shop = createShop();
      script = shop.script;
      faults = [];
      client = await listen(await serverFor(shop.bus, { authenticate, onError: (error) => faults.push(error) }));
    });
    afterEach(() => client.close());

    async function issuesOf(line, body?, headers = writer) {
      const response = await client.call(line, body, headers);
      expect([response.status, script.updates]).to.eql([400, 0]);
      return response.body.issues.map(({ pointer, rule }) => `${pointer} ${rule}`);
    }

    it('merges path, query and body, and coerces the first two', async () => {
      const { body } = await client.call('PUT /items/7?urgent=false&sizes=1&sizes=2&sizes=3', { note: '12' }, writer);
      expect(body).to.eql({ id: 7, urgent: false, sizes: [1, 2, 3], note: '12' });
    });

    it('coerces a form', async () => {
      const { body } = await client.call('POST /items', 'id=7&sizes=4&note=a+%C3%A9', form);
      expect(body).to.eql({ id: 7, sizes: [4], note: 'a é' });
    });

    it('does not coerce JSON, alone or beside a path', async () => {
      expect(await issuesOf('POST /items', { id: '7' })).to.eql(['/id isInt']);
      expect(await issuesOf('PUT /items/7', { count: '2' })).to.eql(['/count isInt']);
    });

    it('refuses a value that is given twice and differently', async () => {
      for (const id of [8, null, [7, 8], [[7]], { toString: 7 }]) {
        expect(await issuesOf('PUT /items/7', { id })).to.eql(['/id givenTwice']);
      }
      expect(await issuesOf('PUT /items/7?id=8')).to.eql(['/id givenTwice']);
      expect(await issuesOf('PUT /items/7', 'id=8', form)).to.eql(['/id givenTwice']);
      expect(await issuesOf('PUT /items/7?count=1', { count: 2 })).to.eql(['/count givenTwice']);
      expect(await issuesOf('PUT /items/7?note=a&note=b')).to.eql(['/note isString']);
    });

    it('accepts a value that is repeated', async () => {
      const { body } = await client.call('PUT /items/7?id=7&sizes=1', { id: 7, sizes: [1] }, writer);
      expect(body).to.eql({ id: 7, sizes: [1] });
    });

    it('refuses JSON that is no object, and keys that are not declared', async () => {
      expect(await issuesOf('PUT /items/7', [])).to.eql([' isObject']);
      expect(await issuesOf('PUT /items/7', 'null')).to.have.length(1);
      // The query parser of Express 4 drops this key.
      if (framework !== 'Express' || !isExpress4) {
        expect(await issuesOf('PUT /items/7?__proto__=x')).to.eql(['/__proto__ whitelistValidation']);
      }
      expect(await issuesOf('PUT /items/7', '{"__proto__":{"count":1}}')).to.have.length(1);
      expect(await issuesOf('PUT /items/7', { 'a/b~c': 1 })).to.eql(['/a~1b~0c whitelistValidation']);
    });

    it('reads JSON under its other types, and in chunks', async () => {
      for (const headers of [
        { 'content-type': 'application/merge-patch+json' },
        { 'content-type': 'Application/JSON; charset=utf-8' },
        { 'content-type': 'application/json;charset="UTF-8"' },
        { 'transfer-encoding': 'chunked' },
      ]) {
        expect((await client.call('PATCH /items', { id: 1 }, { ...writer, ...headers })).body).to.eql({ id: 1 });
      }
    });

    it('answers malformed JSON with 400, too much with 413 and another type with 415', async () => {
      const large = { id: 1, note: 'x'.repeat(BODY_LIMIT) };
      for (const [status, code, body, headers] of [
        [400, 'invalid_input', '{"id":', {}],
        [413, 'body_too_large', large, {}],
        [413, 'body_too_large', large, { 'transfer-encoding': 'chunked' }],
        [415, 'unsupported_media_type', '{"count":1}', { 'content-type': 'text/plain' }],
        [415, 'unsupported_media_type', '<a/>', { 'content-type': 'application/xml' }],
        [415, 'unsupported_media_type', '{}', { 'content-type': 'application/json; charset=iso-8859-1' }],
        [415, 'unsupported_media_type', 'note=%E9', { 'content-type': `${form['content-type']};charset="ISO-8859-1"` }],
      ] as const) {
        const response = await client.call('PUT /items/1', body, { ...writer, ...headers });
        expect(response.body).to.include({ status, code });
        expect(response.status).to.equal(status);
        expect(response.headers['content-type']).to.match(/^application\/problem\+json/);
      }
      expect((await client.call('PUT /items/1', '{', writer)).body.detail).to.equal('The body is not valid JSON.');
      expect([script.updates, faults]).to.eql([0, []]);
    });

    it('answers a path that cannot be decoded with problem details', async () => {
      const { status, headers } = await client.call('GET /find/%E9');
      expect([status, headers['content-type']]).to.eql([400, 'application/problem+json; charset=utf-8']);
    });

    it('takes the principal from authenticate alone, and says nothing of validity before', async () => {
      const principal = { id: 'writer', permissions: ['write'] };
      const anonymous = await client.call('PUT /items/x?authorization=writer', { principal });
      expect([anonymous.status, anonymous.headers['www-authenticate']]).to.eql([401, 'Bearer']);
      expect((await client.call('PUT /items/x', [], { authorization: 'reader' })).status).to.equal(403);
      expect((await client.call('GET /find/1', undefined, { authorization: 'expired' })).body).to.include({
        status: 401,
        detail: 'The token has expired.',
      });
    });

    it('runs a query, but no command, for a safe method', async () => {
      expect((await client.call('GET /find/1', { id: 2 })).body).to.eql({ id: 1 });
      expect((await client.call('HEAD /find/1')).status).to.equal(200);
      for (const method of ['GET', 'HEAD', 'OPTIONS']) {
        const { status, headers } = await client.call(`${method} /items/1`, undefined, writer);
        expect([status, headers.allow, script.updates]).to.eql([405, 'POST, PUT, PATCH, DELETE', 0]);
      }
    });

    async function contextOf(headers) {
      script.run = ({ idempotencyKey, locale, correlationId }) => ({ idempotencyKey, locale, correlationId });
      return (await client.call('POST /run', undefined, headers)).body;
    }

    it('passes on the idempotency key, quoted or not', async () => {
      expect(await contextOf({})).to.have.keys('correlationId');
      for (const key of ['k-1', '"k-1"']) {
        expect((await contextOf({ 'idempotency-key': key })).idempotencyKey).to.equal('k-1');
      }
    });

    it('passes on the favourite language, as a tag that Intl accepts', async () => {
      for (const [accepted, locale] of [
        ['de-CH, de;q=0.9', 'de-CH'],
        ['en;q=0.5, *, fr ; q=0.8, it;q=0.8', 'fr'],
        ['zh-Hant-TW-x-1', 'zh-Hant-TW'],
        ['de;q=0, ../x, e', undefined],
      ]) {
        expect((await contextOf({ 'accept-language': accepted })).locale).to.equal(locale);
      }
    });

    it('takes a request id only if it is short, plain text', async () => {
      expect((await contextOf({ 'x-request-id': 'req_1.a-b' })).correlationId).to.equal('req_1.a-b');
      for (const id of ['a'.repeat(129), 'a b', '"x"', '<b>', 'é', '']) {
        expect((await contextOf({ 'x-request-id': id })).correlationId).to.match(/^[\da-f-]{36}$/);
      }
    });

    /** Hangs up once the handler has started, and gives its context once the server has noticed. */
    async function hangUp(work) {
      const started = new Promise<any>((resolve) => (script.run = (context) => (resolve(context), work(context))));
      const request = client.open('POST /run', {}).on('error', () => {});
      const context = await started;
      expect(context.aborted).to.equal(false);
      request.destroy();
      while (!context.aborted) await new Promise((resolve) => setTimeout(resolve, 2));
      await new Promise(setImmediate);
      return context;
    }

    it('aborts the signal when the client hangs up, which is no fault', async () => {
      const { signal } = await hangUp(({ signal }) => once(process, 'never', { signal }));
      expect([signal.aborted, faults]).to.eql([true, []]);
    });

    it('has aborted a signal that is first read afterwards, and starts no nested work', async () => {
      const { signal, send } = await hangUp(() => new Promise(() => {}));
      expect(await send(Scripted).catch((error) => error)).to.equal(signal.reason);
    });

    it('aborts nested work that has a signal of its own', async () => {
      let nested;
      await hangUp(({ send }) => {
        script.run = (context) => ((nested = context), new Promise(() => {}));
        return send(Scripted, {}, { signal: new AbortController().signal });
      });
      expect(nested.signal.aborted).to.equal(true);
    });

    it('still reports a fault after the client has left', async () => {
      await hangUp(({ signal }) => once(signal, 'abort').then(() => Promise.reject('broken')));
      expect(faults.map(({ cause }) => cause)).to.eql(['broken']);
    });

    it('leaves the signal alone once it has answered', async () => {
      let signal;
      script.run = (context) => void ({ signal } = context);
      await client.call('POST /run', {}, { connection: 'close' });
      await client.close();
      expect(signal.aborted).to.equal(false);
    });
  });
}
