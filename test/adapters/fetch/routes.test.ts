import { expect } from 'chai';
import { fetchRoutes } from 'cqs-pipeline/fetch';
import { Find, Update, createShop } from '../../http/shop';

describe('fetchRoutes', () => {
  const { bus } = createShop();
  const faults: Error[] = [];
  const route = fetchRoutes(bus, {
    authenticate: () => ({ id: 'writer', permissions: ['write'] }),
    onError: (error) => faults.push(error),
  });
  const json = { 'content-type': 'application/json' };
  const post = (body, headers = {}) =>
    new Request('http://localhost/', { method: 'POST', body, headers, duplex: 'half' });
  const answerTo = async (request): Promise<any> => (await route(Update)(request)).json();

  it('takes params, or a promise of them, and nothing else that a runtime passes', async () => {
    const match = { params: Promise.resolve({ id: '1', optional: undefined }), SECRET: 'x' };
    expect(await (await route(Find)(new Request('http://localhost/'), match)).json()).to.eql({ id: 1 });
  });

  it('answers HEAD with the status and headers of GET, and no body', async () => {
    for (const [query, status] of [
      ['?id=1', 200],
      ['?id=x', 400],
    ]) {
      const response = await route(Find)(new Request(`http://localhost/${query}`, { method: 'HEAD' }));
      expect([response.status, response.body]).to.eql([status, null]);
      expect(response.headers.get('content-type')).to.include('json');
    }
  });

  it('reads a multipart form', async () => {
    const form = new FormData();
    form.append('id', '3');
    expect(await answerTo(post(form))).to.eql({ id: 3 });
    expect((await answerTo(post('x', { 'content-type': 'multipart/form-data' }))).detail).to.equal(
      'The body is not a valid form.',
    );
  });

  it('joins a body that comes byte by byte', async () => {
    const bytes = [...Buffer.from('\uFEFF{"id":1,"note":"é😀"}')].map((byte) => Uint8Array.of(byte));
    expect(await answerTo(post(ReadableStream.from(bytes), json))).to.eql({ id: 1, note: 'é😀' });
  });

  it('takes 1 MiB, and stops reading a body with no end', async () => {
    expect(await answerTo(post('{"id":1}'.padEnd(2 ** 20), json))).to.eql({ id: 1 });
    expect((await answerTo(post('{"id":1}'.padEnd(2 ** 20 + 1), json))).status).to.equal(413);
    const endless = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(50_000)) });
    expect((await answerTo(post(endless, json))).status).to.equal(413);
    expect(() => fetchRoutes(bus, { bodyLimit: '1mb' as never })).to.throw("fetchRoutes has bodyLimit: '1mb'.");
  });

  it('refuses a body that is not UTF-8, is compressed, has no type or breaks off', async () => {
    expect((await answerTo(post(Buffer.from('{"id":1,"note":"é"}', 'latin1'), json))).status).to.equal(400);
    expect((await answerTo(post('x', { ...json, 'content-encoding': 'gzip' }))).status).to.equal(415);
    expect((await answerTo(post(Buffer.from('{"id":1}')))).status).to.equal(415);
    const broken = new ReadableStream({ pull: (stream) => stream.error(new Error('reset')) });
    expect((await answerTo(post(broken, json))).detail).to.equal('The body broke off.');
  });

  it('tells the app when other code has used up the body', async () => {
    const request = post('{"id":1}', json);
    await request.text();
    expect((await answerTo(request)).status).to.equal(500);
    expect(faults.pop()!.message).to.include('Let that code read request.clone().');
  });
});
