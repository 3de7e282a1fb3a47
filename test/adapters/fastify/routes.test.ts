import { once } from 'node:events';
import { expect } from 'chai';
import { fastifyRoutes } from 'cqs-pipeline/fastify';
import fastify from 'fastify';
import { isFastify4 } from '../../http/frameworks';
import { Scripted, createShop } from '../../http/shop';

describe('fastifyRoutes', () => {
  const { bus, script } = createShop();
  const route = fastifyRoutes(bus, { onError() {} });

  it('puts a result, but no problem, through response schemas and async hooks', async () => {
    const only = { type: 'object', properties: { shown: { type: 'integer' } } };
    const app = fastify().addHook('onSend', async (_request, _reply, payload) => payload);
    app.post('/', { schema: { response: { default: only } } }, route(Scripted));
    script.run = () => ({ shown: 1, hidden: 2 });
    expect((await app.inject().post('/')).json()).to.eql({ shown: 1 });
    expect((await app.inject().post('/?a=1')).json()).to.include({ code: 'invalid_input' });
    script.run = () => undefined;
    expect((await app.inject().post('/')).statusCode).to.equal(204);
  });

  it('answers Fastify’s own refusals as problem details', async () => {
    const app = fastify().setErrorHandler(route.errors);
    app.post('/', { schema: { headers: { type: 'object', required: ['x-shop'] } } }, route(Scripted));
    expect((await app.inject().post('/')).json()).to.include({
      status: 400,
      detail: "headers must have required property 'x-shop'",
    });
    const empty = await app.inject().post('/').headers({ 'content-type': 'application/json' });
    expect(empty.json()).to.include({ status: 400 }).and.have.property('detail').that.includes('cannot be empty');
  });

  it('carries the headers of a refusal by a hook, and keeps those that are set', async () => {
    const refusal = (statusCode, headers?) => Object.assign(new Error(), { statusCode, headers });
    const app = fastify().setErrorHandler(route.errors);
    app.get('/limit', () => Promise.reject(refusal(429, { 'Retry-After': 30 })));
    app.get('/basic', () => Promise.reject(refusal(401, { 'WWW-Authenticate': 'Basic' })));
    app.get('/set', (_, reply) => (reply.header('WWW-Authenticate', 'Digest'), Promise.reject(refusal(401))));
    expect((await app.inject('/limit')).headers).to.include({ 'retry-after': '30' });
    expect((await app.inject('/basic')).headers).to.include({ 'www-authenticate': 'Basic' });
    expect((await app.inject('/set')).headers).to.include({ 'www-authenticate': 'Digest' });
  });

  it('allows only the methods that the path has routes for', async () => {
    const app = fastify().get('/only', route(Scripted));
    app.register(async (inner) => inner.get('/:id', route(Scripted)).put('/:id', route(Scripted)), { prefix: '/a' });
    expect((await app.inject('/only')).headers.allow).to.equal('');
    expect((await app.inject('/a/1')).headers.allow).to.equal('PUT');
  });

  if (isFastify4) return;

  it('aborts the signal when Fastify’s handlerTimeout has answered', async () => {
    const app = fastify({ handlerTimeout: 500 }).setErrorHandler(route.errors).post('/', route(Scripted));
    const aborted = new Promise((resolve) => (script.run = ({ signal }) => once(signal, 'abort').then(resolve)));
    const url = await app.listen({ host: '127.0.0.1', port: 0 });
    try {
      expect(await (await fetch(url, { method: 'POST' })).json()).to.include({ status: 503, code: 'unavailable' });
      await aborted;
    } finally {
      await app.close();
    }
  });
});
