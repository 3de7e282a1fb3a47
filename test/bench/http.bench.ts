import { compareServers } from './http-load';

void compareServers(
  'bare Fastify',
  ['Fastify with its own schema', ['http-server.js', 'bare']],
  ['Fastify with four decorators', ['http-server.js', 'pipeline']],
);
