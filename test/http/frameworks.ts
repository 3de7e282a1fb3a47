import { once } from 'node:events';
import { createServer, request, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import formbody from '@fastify/formbody';
import multipart from '@fastify/multipart';
import { getRequestListener } from '@hono/node-server';
import { expressRoutes } from 'cqs-pipeline/express';
import { fastifyRoutes } from 'cqs-pipeline/fastify';
import { fetchRoutes } from 'cqs-pipeline/fetch';
import express from 'express';
import fastify from 'fastify';
import { Hono } from 'hono';
import multer from 'multer';
import { Find, Scripted, Update } from './shop';

export const BODY_LIMIT = 2000;

const table: [path: string, Message: any, options?: object][] = [
  ['/items/:id', Update],
  ['/items', Update],
  ['/find/:id', Find],
  ['/run', Scripted],
  ['/created', Scripted, { status: 201 }],
  ['/quiet', Scripted, { status: 204 }],
];

export const isExpress4 = 'query' in express;
export const isFastify4 = fastify().version.startsWith('4.');

export const serverOfHono = (app: Hono) =>
  createServer(getRequestListener(app.fetch, { overrideGlobalObjects: false }));

/** The same routes, for every method, on each framework. */
export const frameworks: Record<string, (bus: any, options: any, routes?: typeof table) => Promise<Server>> = {
  async Express(bus, options, routes = table) {
    const route = expressRoutes(bus, options);
    const app = express().use(
      express.json({ limit: BODY_LIMIT, type: ['json', '+json'] }),
      express.urlencoded({ limit: BODY_LIMIT, extended: false }),
      multer({ limits: { fileSize: BODY_LIMIT } }).any(),
    );
    for (const [path, ...rest] of routes) app.all(path, route(...rest));
    return createServer(app.use(route.errors));
  },

  async Fastify(bus, options, routes = table) {
    const route = fastifyRoutes(bus, options);
    const app = fastify({ bodyLimit: BODY_LIMIT, frameworkErrors: route.errors }).setErrorHandler(route.errors);
    app.addContentTypeParser(
      'application/merge-patch+json',
      { parseAs: 'string' },
      app.getDefaultJsonParser('error', 'error'),
    );
    await app.register(formbody).register(multipart);
    for (const [path, ...rest] of routes) app.all(path, route(...rest));
    await app.ready();
    return app.server;
  },

  async Hono(bus, options, routes = table) {
    const route = fetchRoutes(bus, { ...options, bodyLimit: BODY_LIMIT });
    const app = new Hono();
    for (const [path, ...rest] of routes) {
      const handle = route(...rest);
      app.all(path, (c) => handle(c.req.raw, { params: c.req.param() }));
    }
    return serverOfHono(app);
  },
};

/** Puts the server on a spare loopback port, and gives a client for it. An object as a body is sent as JSON. */
export async function listen(server: Server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;

  function open(line: string, body?: unknown, headers: Record<string, string> = {}) {
    const [method, path] = line.split(' ');
    const text = typeof body === 'object' && !Buffer.isBuffer(body) ? JSON.stringify(body) : (body as string);
    const length = 'transfer-encoding' in headers ? {} : { 'content-length': Buffer.byteLength(text ?? '') };
    const defaults = text === undefined ? {} : { 'content-type': 'application/json', ...length };
    return request({ host: '127.0.0.1', port, method, path, headers: { ...defaults, ...headers } }).end(text);
  }

  async function call(...parts: Parameters<typeof open>) {
    const [response] = await once(open(...parts), 'response');
    const text = Buffer.concat(await response.toArray()).toString();
    const isJson = /json/.test(response.headers['content-type']);
    return {
      status: response.statusCode,
      headers: response.headers,
      body: text ? (isJson ? JSON.parse(text) : text) : undefined,
    };
  }

  function close() {
    server.closeAllConnections();
    return new Promise((resolve) => server.close(resolve));
  }
  return { url: `http://127.0.0.1:${port}`, open, call, close };
}
