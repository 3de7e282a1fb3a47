import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { AppModule } from './app-module';

async function main(): Promise<void> {
  const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'] });
  const about = new DocumentBuilder().setTitle('Notes').addBearerAuth().addSecurityRequirements('bearer').build();
  SwaggerModule.setup('api', app, SwaggerModule.createDocument(app, about), { swaggerOptions: { validatorUrl: null } });
  // Loopback only, as the demo guard lets anyone be anyone.
  await app.enableShutdownHooks().listen(Number(process.env.PORT || 3000), '127.0.0.1');

  const url = await app.getUrl();
  console.log(`Swagger is at ${url}/api
DEMO AUTHENTICATION: "Bearer NAME" signs in as NAME, with no password. Try:

  curl ${url}/notes -H 'Authorization: Bearer ada' --json '{"titles":["milk","eggs"]}'
  curl ${url}/notes/milk`);
}

void main();
