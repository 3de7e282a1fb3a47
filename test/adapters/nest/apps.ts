import { Body, Controller, Module, Param, Post } from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { expect } from 'chai';
import { ConfigurationError, Sender } from 'cqs-pipeline';
import { rejectionOf } from '../../support/buses';

export const platforms = {
  Express: () => new ExpressAdapter(),
  Fastify: () => new FastifyAdapter({ forceCloseConnections: true }),
};

const open: any[] = [];

/** Call it in a `describe`, whose apps are then closed after each test. */
export function closeAppsAfterEach() {
  afterEach(async () => {
    for (const app of open.splice(0)) {
      app.getHttpServer?.().closeAllConnections();
      await app.close();
    }
  });
}

export function moduleOf(metadata, name = 'AppModule') {
  return Reflect.decorate([Module(metadata)], { [name]: class {} }[name]!) as any;
}

/** Runs a suite once on each platform, and gives it what starts a listening app there. */
export function onEachPlatform(title, suite: (start: typeof listening) => void) {
  for (const [name, adapter] of Object.entries(platforms)) {
    describe(`${title}, on ${name}`, () => {
      closeAppsAfterEach();
      suite((metadata, setUp) => listening(metadata, setUp, adapter));
    });
  }
}

/** `setUp` is what `main.ts` does before it listens. `logged` has the arguments of each error that Nest's logger got. */
export async function listening(metadata, setUp: any = () => {}, adapter: any = platforms.Express) {
  const logged: any[][] = [];
  const logger = { log() {}, warn() {}, error: (...args) => logged.push(args) };
  const app = await NestFactory.create(moduleOf(metadata), adapter(), { logger, abortOnError: false });
  await setUp(app);
  await app.listen(0, '127.0.0.1');
  open.push(app);
  const url = await app.getUrl();

  async function ask(method, path, body, headers = {}, signal?) {
    const response = await fetch(url + path, {
      method,
      signal,
      headers: body === undefined ? headers : { 'content-type': 'application/json', ...headers },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = /json/.test(response.headers.get('content-type') ?? '');
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }
  return {
    app,
    logged,
    get: (path, headers?, signal?) => ask('GET', path, undefined, headers, signal),
    post: (path, body?, headers?, signal?) => ask('POST', path, body, headers, signal),
  };
}

/** An app that serves no requests, as a worker or a script is. */
export async function standalone(metadata) {
  const app = await NestFactory.createApplicationContext(moduleOf(metadata), { logger: false, abortOnError: false });
  open.push(app);
  return app;
}

/** The problems with which the app must fail to start. */
export async function bootstrapProblems(metadata, setUp?) {
  const error = await rejectionOf(listening(metadata, setUp));
  expect(error).to.be.instanceOf(ConfigurationError);
  return error.problems;
}

/** A controller that sends each of these messages at `POST /<its name>`, with the body as its input. */
export function controllerFor(...messages) {
  @Controller()
  class Messages {
    constructor(private sender: Sender) {}
    @Post(':name') send(@Param('name') name: string, @Body() body: unknown) {
      return this.sender.send(
        messages.find((Message) => Message.name === name),
        body,
      );
    }
  }
  return Messages;
}

/** A guard that takes the header `user` at its word, and the `authenticate` that goes with it. */
export const signIn = {
  provide: APP_GUARD,
  useValue: {
    async canActivate(host) {
      const request = host.switchToHttp().getRequest();
      const [id, ...permissions] = request.headers.user?.split(' ') ?? [];
      request.user = id && { id, permissions };
      return true;
    },
  },
};
export const authenticate = (request) => request.user;
