import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { Exclude } from 'class-transformer';
import { IsArray, IsInt, IsOptional, Length } from 'class-validator';
import { AllowAnonymous, Authorize, Command, Handles, Query, TransientError, authorization } from 'cqs-pipeline';
import { createBus, validation, type Context, type Principal } from 'cqs-pipeline';
import * as onExpress from 'cqs-pipeline/express';
import * as onFastify from 'cqs-pipeline/fastify';
import * as onFetch from 'cqs-pipeline/fetch';
import express from 'express';
import fastify, { type FastifyRequest } from 'fastify';
import { Hono } from 'hono';

@Authorize()
class EditNote extends Command<string | undefined> {
  @IsInt() id!: number;
  @Length(1, 9) text!: string;
}

class Note {
  @Exclude() secret = 'x';
  constructor(readonly found: unknown[]) {}
}

@AllowAnonymous()
class FindNote extends Query<Note> {
  @IsInt() id!: number;
  @IsOptional() @IsArray() @IsInt({ each: true }) pages?: number[];
}

@Handles(EditNote)
class EditNoteHandler {
  handle({ id, text }: EditNote, { principal, idempotencyKey, locale, correlationId }: Context): string {
    if (text === 'busy') throw new TransientError('Busy.', { retryAfterMs: 2000 });
    if (text === 'broken') throw new RangeError('secret');
    return [id, text, principal?.id, idempotencyKey, locale, correlationId].join();
  }
}

@Handles(FindNote)
class FindNoteHandler {
  handle({ id, pages }: FindNote): Note {
    return new Note([id, pages]);
  }
}

const bus = createBus({ handlers: [EditNoteHandler, FindNoteHandler], decorators: [authorization(), validation()] });
const callerOf = (name: string | null | undefined): Principal | undefined => (name ? { id: name } : undefined);
const challenge = 'Basic realm="notes"';

async function callRoutes(call: (path: string, init?: RequestInit) => Promise<Response>, heard: string[]) {
  const put = (body: string, headers: Record<string, string> = { authorization: 'ann' }): Promise<Response> =>
    call('/notes/7', {
      method: 'PUT',
      body,
      headers: { 'content-type': 'application/json', 'x-request-id': 'c-1', ...headers },
    });
  const edited = await put('{"text":"hi"}', { authorization: 'ann', 'idempotency-key': 'k', 'accept-language': 'de' });
  assert.deepEqual([edited.status, await edited.json()], [201, '7,hi,ann,k,de,c-1']);
  assert.deepEqual(await (await call('/notes/7?pages=1&pages=2')).json(), { found: [7, [1, 2]] });

  const invalid = await put('{"text":""}');
  const message = 'text must be longer than or equal to 1 characters';
  assert.match(invalid.headers.get('content-type')!, /^application\/problem\+json/);
  assert.deepEqual(await invalid.json(), {
    title: 'Bad Request',
    status: 400,
    detail: message,
    code: 'invalid_input',
    correlationId: 'c-1',
    issues: [{ pointer: '/text', path: ['text'], rule: 'isLength', message }],
  });

  const answerTo = async (sent: Promise<Response>, header = 'none'): Promise<unknown[]> => {
    const response = await sent;
    return [response.status, ((await response.json()) as { code: string }).code, response.headers.get(header)];
  };
  assert.deepEqual(await answerTo(put('{}', {}), 'www-authenticate'), [401, 'unauthenticated', challenge]);
  assert.deepEqual(await answerTo(put('{')), [400, 'invalid_input', null]);
  assert.deepEqual(await answerTo(put('{"id":8,"text":"hi"}')), [400, 'invalid_input', null]);
  assert.deepEqual(await answerTo(put('{"text":"busy"}'), 'retry-after'), [503, 'transient', '2']);
  assert.deepEqual(await answerTo(put('{"text":"broken"}')), [500, 'unexpected', null]);
  assert.deepEqual(await answerTo(put(`"${'x'.repeat(2000)}"`)), [413, 'body_too_large', null]);
  assert.deepEqual(heard, ['transient PUT c-1', 'unexpected PUT c-1']);
}

export async function servesExpress(): Promise<void> {
  const heard: string[] = [];
  const options: onExpress.RoutesOptions<express.Request> = {
    authenticate: async (request) => callerOf(request.headers.authorization),
    challenge,
    onError: ({ code }, { request, correlationId }) => heard.push(`${code} ${request.method} ${correlationId}`),
  };
  const created: onExpress.RouteOptions = { status: 201 };
  const route: onExpress.ExpressRoutes = onExpress.expressRoutes(bus, options);
  const app = express().use(express.json({ limit: 1000 }));
  app.put('/notes/:id', route(EditNote, created)).get('/notes/:id', route(FindNote)).use(route.errors);
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    const { port } = server.address() as AddressInfo;
    await callRoutes((path, init) => fetch(`http://127.0.0.1:${port}${path}`, init), heard);
  } finally {
    server.close().closeAllConnections();
  }
}

export async function servesFastify(): Promise<void> {
  const heard: string[] = [];
  const options: onFastify.RoutesOptions<FastifyRequest> = {
    authenticate: (request) => callerOf(request.headers.authorization) ?? null,
    challenge,
    onError: ({ code }, { request, correlationId }) => heard.push(`${code} ${request.method} ${correlationId}`),
  };
  const created: onFastify.RouteOptions = { status: 201 };
  const route: onFastify.FastifyRoutes = onFastify.fastifyRoutes(bus, options);
  const app = fastify({ frameworkErrors: route.errors, bodyLimit: 1000, forceCloseConnections: true });
  app.setErrorHandler(route.errors).put('/notes/:id', route(EditNote, created)).get('/notes/:id', route(FindNote));
  const origin = await app.listen({ port: 0, host: '127.0.0.1' });
  try {
    await callRoutes((path, init) => fetch(origin + path, init), heard);
  } finally {
    await app.close();
  }
}

export async function servesFetch(): Promise<void> {
  const heard: string[] = [];
  const shared: onFetch.RoutesOptions<Request> = {
    authenticate: (request) => callerOf(request.headers.get('authorization')),
    challenge,
    onError: ({ code }, { request, correlationId }) => heard.push(`${code} ${request.method} ${correlationId}`),
  };
  const options: onFetch.FetchRoutesOptions = { ...shared, bodyLimit: 1000 };
  const created: onFetch.RouteOptions = { status: 201 };
  const route: onFetch.FetchRoutes = onFetch.fetchRoutes(bus, options);
  const [editNote, findNote] = [route(EditNote, created), route(FindNote)];
  const app = new Hono()
    .put('/notes/:id', (c) => editNote(c.req.raw, { params: c.req.param() }))
    .get('/notes/:id', (c) => findNote(c.req.raw, { params: Promise.resolve(c.req.param()) }));
  await callRoutes(async (path, init) => app.request(path, init), heard);
}
