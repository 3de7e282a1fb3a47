import { expect } from 'chai';
import { ForbiddenError } from 'cqs-pipeline';
import { frameworks, listen } from './frameworks';
import { Update, createShop } from './shop';

for (const [framework, serverFor] of Object.entries(frameworks)) {
  describe(`a route's input on ${framework}`, () => {
    const { bus, script } = createShop();
    let client, principal, faults;
    before(async () => {
      const options = { authenticate: () => principal, onError: (error) => faults.push(error) };
      client = await listen(
        await serverFor(bus, options, [
          ['/envelope/:id', Update, { input: ({ body }) => body.item }],
          ['/deep/:id', Update, { input: ({ body }) => body.data.item }],
          ['/list/:id', Update, { input: async ({ body }) => ({ sizes: body }) }],
          ['/header/:id', Update, { input: ({ body, headers }) => ({ ...body, count: headers['x-count'] }) }],
          ['/renamed/:key', Update, { input: ({ params, request }) => ({ id: params.key, note: request.method }) }],
          ['/instance', Update, { input: ({ body }) => Object.assign(new Update(), body) }],
          ['/refusing', Update, { input: () => Promise.reject(new ForbiddenError()) }],
          ['/broken', Update, { input: () => JSON.parse('{') }],
        ]),
      );
    });
    beforeEach(() => ((principal = { id: 'a', permissions: ['write'] }), (faults = []), (script.updates = 0)));
    after(() => client.close());
    const bodyOf = async (...parts) => (await client.call(...parts)).body;

    it('opens an envelope, of JSON or of a form', async () => {
      expect(await bodyOf('PUT /envelope/7?urgent=true', { item: { count: 2 } })).to.eql({
        id: 7,
        urgent: true,
        count: 2,
      });
      const form = { 'content-type': 'application/x-www-form-urlencoded' };
      expect(await bodyOf('PUT /envelope/7', 'item[count]=2', form)).to.eql({ id: 7, count: 2 });
      expect(await bodyOf('PUT /envelope/7')).to.eql({ id: 7 });
    });

    it('takes an array as the body', async () => {
      expect(await bodyOf('PUT /list/7', [1, 2])).to.eql({ id: 7, sizes: [1, 2] });
    });

    it('coerces what it takes from a header or the path, and still no JSON', async () => {
      expect(await bodyOf('PUT /header/7', { note: 'a' }, { 'x-count': '3' })).to.eql({ id: 7, note: 'a', count: 3 });
      expect(await bodyOf('PUT /renamed/7', {})).to.eql({ id: 7, note: 'PUT' });
      expect((await bodyOf('PUT /header/7', { urgent: 'true' }, { 'x-count': '3' })).issues[0].rule).to.equal(
        'isBoolean',
      );
    });

    it('gets round neither validation, nor authorization, nor the path', async () => {
      expect((await bodyOf('PUT /envelope/7', { item: { count: '2' } })).issues[0].rule).to.equal('isInt');
      expect((await bodyOf('PUT /instance', { id: 'x' })).issues[0].rule).to.equal('isInt');
      expect((await bodyOf('PUT /envelope/7', { item: { id: 8 } })).issues[0].rule).to.equal('givenTwice');
      principal = { id: 'a' };
      expect([(await bodyOf('PUT /envelope/7', { item: {} })).status, script.updates]).to.eql([403, 0]);
    });

    it('refuses a body of another shape, which is no fault', async () => {
      for (const [path, body] of [
        ['envelope', { count: 2 }],
        ['envelope', 'null'],
        ['envelope', { item: 'text' }],
        ['deep', {}],
      ]) {
        expect(await bodyOf(`PUT /${path}/7`, body)).to.include({ status: 400 });
      }
      expect([script.updates, faults]).to.eql([0, []]);
    });

    it('answers what else the function throws as it would a handler’s error', async () => {
      expect([(await bodyOf('PUT /refusing')).status, (await bodyOf('PUT /broken')).status]).to.eql([403, 500]);
      expect(faults).to.have.length(1);
    });
  });
}
