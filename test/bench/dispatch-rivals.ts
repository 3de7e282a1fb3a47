import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { CommandBus, CommandHandler, CqrsModule } from '@nestjs/cqrs';

/** The `CommandBus` of a real Nest application, from pairs of a message and its handler. */
export async function nestBus(pairs, scope = undefined) {
  const providers = pairs.map(([Message, Handler]) => {
    Reflect.decorate([CommandHandler(Message, scope && { scope })], Handler);
    return Handler;
  });
  @Module({ imports: [CqrsModule.forRoot()], providers })
  class App {}
  return (await NestFactory.createApplicationContext(App, { logger: false })).get(CommandBus);
}

/** mediatr-ts keeps behaviours in a global registry, so each contender gets a copy of the library to itself. */
export async function mediatrSend(behaviours: number, Behaviour: () => any) {
  const { createRequire } = await import('node:module');
  const load = createRequire(__filename);
  for (const path of Object.keys(load.cache)) if (path.includes('mediatr-ts')) delete load.cache[path];
  const { Mediator, RequestData, pipelineBehavior, requestHandler } = load('mediatr-ts');

  class Double extends RequestData {
    value = 21;
  }
  @requestHandler(Double)
  class DoubleHandler {
    async handle({ value }) {
      return value * 2;
    }
  }
  void DoubleHandler;
  for (let count = 0; count < behaviours; count++) pipelineBehavior()(Behaviour());
  const [mediator, request] = [new Mediator(), new Double()];
  return () => mediator.send(request);
}
