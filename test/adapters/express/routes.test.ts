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

  it('refuses a form that only json() has seen, whatever stands in req.body', async () => {
    script.run = () => expect.fail();
    const preset = (request, _, next) => ((request.body ??= {}), next());
    app.use(express.json()).patch('/', route(Scripted)).patch('/preset', preset, route(Scripted));
    for (const path of ['/', '/preset']) {
      for (const type of ['application/x-www-form-urlencoded', 'multipart/form-data; boundary=a']) {
        expect((await client.call(`PATCH ${path}`, 'a=1', { 'content-type': type })).status).to.equal(415);
      }
    }
  });

  it('carries the headers of a refusal by middleware, and keeps those that are set', async () => {
    const refusal = (status, headers?) => Object.assign(new Error(), { status, headers });
    app.get('/limit', (_, __, next) => next(refusal(429, { 'Retry-After': 30, 'Content-Length': 1, 'bad name': 'a' })));
    app.get('/basic', (_, __, next) => next(refusal(401, { 'WWW-Authenticate': 'Basic', 'Set-Cookie': 'b=2' })));
    app.get('/set', (_, response, next) => (response.set('WWW-Authenticate', 'Digest'), next(refusal(401))));
    app.get('/cookie', (_, response, next) => (response.cookie('a', '1'), next(refusal(403, { 'Set-Cookie': 'b=2' }))));
    app.get('/upstream', (_, __, next) => next(refusal(502, { 'X-Internal': 'secret' })));
    app.use(route.errors);
    const headersOf = async (path) => (await client.call(`GET ${path}`)).headers;
    expect(await headersOf('/limit')).to.include({ 'retry-after': '30' });
    expect(await headersOf('/basic')).to.include({ 'www-authenticate': 'Basic' });
    expect(await headersOf('/set')).to.include({ 'www-authenticate': 'Digest' });
    expect((await headersOf('/cookie'))['set-cookie']).to.eql(['a=1; Path=/', 'b=2']);
    expect(await headersOf('/upstream')).not.to.have.property('x-internal');
  });

  it('allows only the methods that the path has routes for', async () => {
    const refuse = (headers?) => (_, __, next) => next(Object.assign(new Error(), { status: 405, headers }));
    const routed = () => express.Router().get('/:a', route(Scripted)).put('/:b', route(Scripted));
    app.get('/only', route(Scripted)).use('/router', routed()).delete('/router/:c', route(Scripted));
    app.use('/app', express().use(routed())).use('/any', route(Scripted));
    app
      .put('/told', refuse({ Allow: 'GET' }))
      .put('/untold', refuse())
      .get('/untold', route(Find))
      .use(route.errors);
    const allowed = async (line) => (await client.call(line)).headers.allow;
    expect(await allowed('GET /only')).to.equal('');
    expect(await allowed('GET /router/1')).to.equal('PUT, DELETE');
    expect(await allowed('GET /app/1')).to.equal('PUT');
    expect(await allowed('GET /any')).to.equal('POST, PUT, PATCH, DELETE');
    expect(await allowed('PUT /told')).to.equal('GET');
    expect(await allowed('PUT /untold')).to.equal('GET, HEAD');
  });

  it('passes a failure to write on to the error handlers', async () => {
    script.run = () => 1;
    app.set('json replacer', (_, value) => (value === 1 ? JSON.parse('{') : value));
    app.post('/', route(Scripted)).use(route.errors);
    expect((await client.call('POST /')).status).to.equal(500);
  });
});
