import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { expect } from 'chai';
import { Expose } from 'class-transformer';
import { NotFoundError } from 'cqs-pipeline';
import { frameworks, listen } from './frameworks';
import { Account, Find, Scripted, createShop } from './shop';

class Customer {
  name = 'Ada';
  @Expose({ groups: ['staff'] }) risk = 9;
}

const closed = (stream) => stream.closed || new Promise((resolve) => stream.on('close', resolve));

for (const [framework, serverFor] of Object.entries(frameworks)) {
  describe(`a route's respond on ${framework}`, () => {
    const { bus, script } = createShop();
    let client, respond, faults, groups;
    before(async () => {
      const options = { authenticate: () => ({ id: 'ada' }), onError: (error) => faults.push(error) };
      client = await listen(
        await serverFor(bus, options, [
          ['/run', Scripted, { status: 201, respond: (...all) => respond(...all) }],
          ['/find/:id', Find, { respond: (...all) => respond(...all) }],
          ['/plain', Scripted],
          ['/staff', Scripted, { groups: ['staff'] }],
          ['/chosen', Scripted, { groups: (principal) => groups(principal), respond: (body) => ({ body: [body] }) }],
        ]),
      );
    });
    beforeEach(() => ((faults = []), (script.run = () => 'id-7')));
    after(() => client.close());
    const replying = (reply, line = 'GET /find/1') => ((respond = () => reply), client.call(line));

    it('adds headers to the result, and changes the status', async () => {
      respond = async (id, request) => ({
        headers: { Location: `/${request.method}/${id}`, 'X-Count': 2, etag: undefined },
      });
      const created = await client.call('POST /run');
      expect(created).to.include({ status: 201, body: 'id-7' });
      expect(created.headers).to.include({ location: '/POST/id-7', 'x-count': '2' });
      expect(await replying({ status: 202, headers: { vary: 'X-A' } })).to.deep.include({
        status: 202,
        body: { id: 1 },
      });
      expect(await replying(undefined)).to.deep.include({ status: 200, body: { id: 1 } });
      expect(await replying({ status: 304 })).to.include({ status: 304, body: undefined });
      expect(await replying({ body: undefined })).to.include({ status: 204, body: undefined });
    });

    it('hides in another body what it would hide in the result', async () => {
      const { body, headers } = await replying({
        body: { a: new Account() },
        headers: { 'Content-Type': 'application/hal+json' },
      });
      expect(headers['content-type']).to.match(/^application.hal\+json/);
      expect(body).to.eql({ a: { name: 'shop' } });
    });

    it('sets and removes cookies, safely by default', async () => {
      const theme = { value: 'dark', maxAgeMs: 1500, httpOnly: false, secure: false, sameSite: 'strict', path: '/a' };
      const { headers } = await replying({
        headers: { 'set-cookie': 'own=1' },
        cookies: { id: 'a; b', theme, old: null },
      });
      expect(headers['set-cookie']).to.eql([
        'own=1',
        'id=a%3B%20b; Path=/; HttpOnly; Secure; SameSite=Lax',
        'theme=dark; Max-Age=2; Path=/a; SameSite=Strict',
        'old=; Max-Age=0; Path=/; HttpOnly; Secure; SameSite=Lax',
      ]);
    });

    it('redirects, and keeps text in the address text', async () => {
      const { status, headers, body } = await replying({ redirect: '/\\ä b%20\r\n' }, 'POST /run');
      expect([status, headers.location, body]).to.eql([303, '/%5C%C3%A4%20b%20%0D%0A', undefined]);
      expect((await replying({ redirect: new URL('https://example.com'), status: 308 })).status).to.equal(308);
    });

    it('sends a file as a download, also where it is the result', async () => {
      const file = new File(['a,b'], 'Größe "1".csv', { type: 'text/csv' });
      script.run = () => file;
      for (const { headers, body } of [await replying({ body: file }), await client.call('POST /plain')]) {
        expect([body, headers['content-type'], headers['content-length']]).to.eql(['a,b', 'text/csv', '3']);
        expect(headers['content-disposition']).to.equal(
          `attachment; filename="Gr__e _1_.csv"; filename*=UTF-8''Gr%C3%B6%C3%9Fe%20%221%22.csv`,
        );
      }
      const head = await replying({ body: new Blob(['a,b']) }, 'HEAD /find/1');
      expect([head.status, head.headers['content-length'], head.body]).to.eql([200, '3', undefined]);
    });

    it('sends bytes, text of a given type, and each kind of stream', async () => {
      async function* lines() {
        yield 'a';
        yield Buffer.from('b');
      }
      const bytes = new TextEncoder().encode('ab');
      for (const body of [bytes, bytes.buffer, lines(), Readable.from(lines()), ReadableStream.from(lines())]) {
        const response = await replying({ body });
        expect([response.body, response.headers['content-type']]).to.eql(['ab', 'application/octet-stream']);
      }
      expect((await replying({ body: '<p>', headers: { 'content-type': 'text/html' } })).body).to.equal('<p>');
      expect(await replying({ body: Readable.from([]) })).to.include({ status: 200, body: undefined });
    });

    it('answers a stream that fails at once with its error', async () => {
      respond = () => ({ body: createReadStream('no such file'), cookies: { a: '1' } });
      const { status, headers } = await client.call('GET /find/1');
      expect([status, headers['set-cookie'], faults[0].cause.code]).to.eql([500, undefined, 'ENOENT']);
      expect((await replying({ body: Readable.from([{ row: 1 }]) })).status).to.equal(500);
      const missing = new ReadableStream({ pull: (stream) => stream.error(new NotFoundError()) });
      expect((await replying({ body: missing })).status).to.equal(404);
    });

    async function streaming() {
      const body = new PassThrough();
      body.write('a');
      respond = () => ({ body });
      const request = client.open('POST /run').on('error', () => {});
      const [response] = await once(request, 'response');
      await once(
        response.on('error', () => {}),
        'data',
      );
      return { body, request, response };
    }

    it('cuts the connection if a stream breaks off, and reports it once', async () => {
      const { error } = console;
      console.error = () => {};
      try {
        const { body, response } = await streaming();
        body.destroy(new Error('disk'));
        await closed(response);
        expect([response.complete, faults.map(({ cause }) => cause.cause.message)]).to.eql([false, ['disk']]);
      } finally {
        console.error = error;
      }
    });

    it('ends the source and aborts the signal when the client leaves, which is no fault', async () => {
      let signal;
      script.run = (context) => void ({ signal } = context);
      const { body, request } = await streaming();
      request.destroy();
      await Promise.all([closed(body), signal.aborted || once(signal, 'abort')]);

      const silent = new PassThrough();
      respond = () => (waiting.destroy(), { body: silent });
      const waiting = client.open('POST /run').on('error', () => {});
      await closed(silent);
      expect(faults).to.eql([]);
    });

    it('ends a stream that it does not send', async () => {
      for (const [reply, line] of [[{}, 'HEAD /find/1'], [{ status: 304 }], [{ status: 7 }]] as any) {
        const body = new PassThrough();
        body.write('a');
        await replying({ ...reply, body }, line);
        await closed(body);
        expect(body.destroyed).to.equal(true);
      }
    });

    it('answers a reply that makes no sense as a fault, and says why', async () => {
      for (const [reply, problem] of [
        [{ header: {} }, 'has no option "header"'],
        [{ headers: new Headers() }, 'Give a plain object'],
        [new Blob([]), 'give { body }'],
        ['text', 'Give it an object'],
        [{ headers: { a: 'b\r\nc: d' } }, 'Invalid character'],
        [{ cookies: { a: undefined } }, 'The cookie a needs text or null'],
        [{ cookies: { a: { value: '', maxAge: 1 } } }, 'has no option "maxAge"'],
      ]) {
        expect((await replying(reply)).status).to.equal(500);
        const fault = faults.pop();
        expect(String(fault.cause ?? fault)).to.include(problem);
      }
    });

    it('shows a property to the groups of the route, or of the caller', async () => {
      script.run = () => new Customer();
      expect((await client.call('POST /plain')).body).to.eql({ name: 'Ada' });
      expect((await client.call('POST /staff')).body).to.eql({ name: 'Ada', risk: 9 });
      groups = ({ id }) => (id === 'ada' ? ['staff'] : []);
      expect((await client.call('POST /chosen')).body).to.eql([{ name: 'Ada', risk: 9 }]);
      groups = () => 'not staff';
      expect((await client.call('POST /chosen')).status).to.equal(500);
    });
  });
}
