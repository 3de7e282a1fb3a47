import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { OurApp, StockApp } from './nest-apps';

async function main([contender, platform]: string[]) {
  const adapter = platform === 'Express' ? new ExpressAdapter() : new FastifyAdapter();
  const app = await NestFactory.create(contender === 'stock' ? StockApp : OurApp, adapter, { logger: false });
  await app.listen(0, '127.0.0.1');
  process.send!(app.getHttpServer().address().port);
}

void main(process.argv.slice(2));
process.on('message', () => process.send!(process.cpuUsage().user + process.cpuUsage().system));
process.on('disconnect', () => process.exit());
