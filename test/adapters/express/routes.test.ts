import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect } from 'chai';
import { ForbiddenError } from 'cqs-pipeline';
import { expressRoutes } from 'cqs-pipeline/express';
import express from 'express';
import { listen } from '../../http/frameworks';
import { Find, Scripted, createShop } from '../../http/shop';

describe('expressRoutes', () => {
  let app, route, script, client, faults;
  beforeEach(async () => {
    const shop = createShop();
    script = shop.script;
    faults = [];
    route = expressRoutes(shop.bus, { onError: (error) => faults.push(error) });
    app = express().set('env', 'test');
    client = await listen(createServer(app));
  });
  afterEach(() => client.close());

  it('never takes a body that no parser has read for empty input', async () => {
    script.run = () => expect.fail();
    app.post('/', route(Scripted));
    expect((await client.call('POST /', {})).status).to.equal(500);
    for (const type of ['application/x-www-form-urlencoded', 'application/ld+json']) {
      expect((await client.call('POST /', 'a', { 'content-type': type })).status).to.equal(415);
    }
    expect(faults.join()).to.equal(
      'ConfigurationError: No parser has read the JSON body. Put app.use(express.json()) before the routes.',
    );
  });

  it('answers the errors of middleware, and shows only those meant for the client', async () => {
    const errors = [
      new ForbiddenError('No.'),
      Object.assign(new Error('Slow down.'), { status: 429, expose: true }),
      Object.assign(new Error('secret'), { statusCode: 400 }),
      Object.assign(new Error('secret'), { status: 502, expose: true }),
    ];
    app.get('/:index', ({ params }, _, next) => next(errors[params.index])).use(route.errors);
    const answers = await Promise.all(errors.map((_, index) => client.call(`GET /${index}`)));
    expect(answers.map(({ status, body }) => `${status} ${body.detail}`)).to.eql([
      '403 No.',
      '429 Slow down.',
      '400 The request was refused.',
      '500 undefined',
    ]);
    expect(faults.map(({ cause }) => cause)).to.eql([errors[3]]);
    expect((await client.call('GET /%E0')).status).to.equal(400);
  });

  it('leaves a response alone that something else has begun', async () => {
    const passedOn: unknown[] = [];
    app.use((_, response, next) => (response.status(503).json('late'), next()));
    app.get('/find/:id', route(Find)).get('/fail', (_, __, next) => next('broken'));
    app.use(route.errors, (error, _, __, _next) => passedOn.push(error));
    for (const path of ['/find/1', '/fail']) expect((await client.call(`GET ${path}`)).body).to.equal('late');
    expect(passedOn).to.eql(['broken']);
  });

  it('runs no handler for a client who left while middleware was at work', async () => {
    script.run = () => expect.fail();
    const handled = new Promise((resolve) =>
      app.post('/', async (request, response) => {
        sent.destroy();
        await once(response, 'close');
        resolve(route(Scripted)(request, response));
      }),
    );
    const sent = client.open('POST /').on('error', () => {});
    await handled;
    expect(faults).to.eql([]);
  });
});
