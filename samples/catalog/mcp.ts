import 'reflect-metadata';
import { McpServer } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { mcpTools } from 'cqs-pipeline/mcp';
import { once } from 'node:events';
import { createCatalog } from './catalog';
import { FindComponent, SaveComponent } from './components/messages';
import { run } from './run';
import { openDatabase } from './storage/database';

run(async () => {
  const database = await openDatabase(process.env.DATABASE_URL);
  try {
    // Standard output carries the protocol, so nothing else may write to it.
    const bus = createCatalog(database, { announce: console.error });
    // Whoever starts the process is the caller. An agent may save and find, and is not offered DeleteComponent.
    const agent = { id: 'agent', permissions: ['components:write'] };
    const tools = mcpTools(bus, [SaveComponent, FindComponent], { authenticate: () => agent });

    const server = serveStdio(() => tools.mount(new McpServer({ name: 'catalog', version: '1.0.0' })));
    await Promise.race([once(process.stdin, 'end'), once(process, 'SIGINT'), once(process, 'SIGTERM')]);
    await server.close();
  } finally {
    await database.close();
  }
});
