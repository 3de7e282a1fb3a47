import { createServer } from 'node:http';
import { expect } from 'chai';
import { ConfigurationError } from 'cqs-pipeline';
import { expressRoutes } from 'cqs-pipeline/express';
import { fastifyRoutes } from 'cqs-pipeline/fastify';
import { fetchRoutes } from 'cqs-pipeline/fetch';
import express from 'express';
import fastify from 'fastify';
import { Hono } from 'hono';
import { listen, serverOfHono } from './frameworks';
import { Find, Scripted, Update, createShop } from './shop';

const { bus, script } = createShop();
const options = { authenticate: () => ({ id: 'a', permissions: ['write'] }) };
const routes = {
  'GET /items/:id': Find,
  'PUT /items/:id': [Update, { status: 202 }],
  'PUT /items/all': Scripted,
  'POST /items': Update,
  'POST /': Scripted,
};
const more = { 'DELETE /items/:id': Update };

/** The table at the top, with a second table and a route of the app's own after it, and again under a prefix. */
const servers = {
  async Express() {
    const route = expressRoutes(bus, options);
    const [app, router] = [express().use(express.json()), express.Router()];
    route.mount(app, routes);
    route.mount(app, more);
    route.mount(router, routes);
    return createServer(app.get('/items', (_, response) => response.status(404).json('own')).use('/v1', router));
  },
  async Fastify() {
    const route = fastifyRoutes(bus, options);
    const app = fastify();
    await app.register(async (inner) => route.mount(inner, routes));
    app.register(async (inner) => route.mount(inner, more));
    app.register(async (inner) => route.mount(inner, routes), { prefix: '/v1' });
    app.get('/items', (_, reply) => reply.code(404).type('application/json').send('"own"'));
    await app.ready();
    return app.server;
  },
  async Hono() {
    const route = fetchRoutes(bus, options);
    const [app, inner] = [new Hono(), new Hono()];
    route.mount(app, routes);
    route.mount(app, more);
    route.mount(inner, routes);
    return serverOfHono(app.get('/items', (c) => c.json('own', 404)).route('/v1', inner));
  },
};

for (const [framework, start] of Object.entries(servers)) {
  describe(`a table of routes on ${framework}`, () => {
    let client;
    before(async () => (client = await listen(await start())));
    after(() => client.close());

    it('serves each row with its options, and a plain path before a parameter', async () => {
      script.run = () => 'all';
      for (const prefix of ['', '/v1']) {
        expect((await client.call(`GET ${prefix}/items/7`)).body).to.eql({ id: 7 });
        expect((await client.call(`HEAD ${prefix}/items/7`)).status).to.equal(200);
        expect(await client.call(`PUT ${prefix}/items/7`, { count: 1 })).to.deep.include({
          status: 202,
          body: { id: 7, count: 1 },
        });
        expect((await client.call(`PUT ${prefix}/items/all`)).body).to.equal('all');
      }
    });

    it('answers another method with 405 and the methods that the path has', async () => {
      for (const [line, allow] of [
        ['POST /items/7?a=1', 'GET, HEAD, PUT, DELETE'],
        ['PATCH /items/all', 'GET, HEAD, PUT, DELETE'],
        ['PUT /items', 'GET, HEAD, POST'],
        ['GET /', 'POST'],
        ['GET /v1', 'POST'],
        ['GET /v1/items', 'POST'],
        ['DELETE /v1/items/7', 'GET, HEAD, PUT'],
      ]) {
        const { status, headers, body } = await client.call(line);
        expect([status, headers.allow, body.code], line).to.eql([405, allow, 'method_not_allowed']);
      }
    });

    it('leaves alone what the app adds later, other paths and OPTIONS', async () => {
      expect((await client.call('DELETE /items/7')).body).to.eql({ id: 7 });
      expect((await client.call('GET /items')).body).to.equal('own');
      expect((await client.call('POST /other')).status).to.equal(404);
      expect((await client.call('OPTIONS /items')).status).not.to.equal(405);
    });
  });
}

describe('a table of routes', () => {
  const mount = (table) => fetchRoutes(bus).mount(new Hono(), table);

  it('is refused at start-up with every problem at once', () => {
    const table = {
      'GET /a': Update,
      'GET /b/:name': Find,
      'get /c': Find,
      'GET /d/*': Find,
      'GET /e/:id/:id': Find,
      'GET /f': [Find, { status: 404 }, {}],
      'GET /g': undefined,
      'GET /b/:id': Find,
    };
    let problems;
    try {
      mount(table);
    } catch (error) {
      problems = error instanceof ConfigurationError && error.problems;
    }
    expect(problems.map((problem) => problem.replace(/^The route |\. .*/g, ''))).to.eql([
      '"GET /a" has the command Update, and GET must change nothing',
      '"GET /b/:name" has the parameter :name, which Find lacks',
      '"get /c" must be GET, POST, PUT, PATCH or DELETE and a path, such as "GET /notes/:id".',
      '"GET /d/*" has a path that frameworks read differently',
      '"GET /e/:id/:id" names one parameter twice',
      '"GET /f" has too many parts',
      '"GET /f" has status: 404',
      '"GET /g" was given no command or query',
      '"GET /b/:id" matches the same requests as "GET /b/:name"',
    ]);
    expect(() => mount([])).to.throw('The routes must be an object');
  });

  it('lets a route that reshapes its input have any parameter', () => {
    expect(() => mount({ 'GET /b/:key': [Find, { input: ({ params }) => ({ id: params.key }) }] })).not.to.throw();
  });
});
