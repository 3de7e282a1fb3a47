import 'reflect-metadata';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { DurableWorker } from 'cqs-pipeline/pg-boss';
import { createApp } from './app';
import { createCatalog } from './catalog';
import { run } from './run';
import { openDatabase } from './storage/database';

run(async () => {
  const database = await openDatabase(process.env.DATABASE_URL);
  let worker: DurableWorker | undefined;
  try {
    const bus = createCatalog(database);
    worker = await database.jobs.work(bus);
    // Loopback only, as the demo authentication lets anyone be anyone.
    const server = createApp(bus).listen(Number(process.env.PORT || 3000), '127.0.0.1');
    await once(server, 'listening');
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/components`;
    console.log(`The catalogue is at ${url}
Read its API and try it at ${new URL('/', url)}
DEMO AUTHENTICATION: "Bearer NAME" signs in as NAME, with no password. Try:

  curl ${url} -H 'Authorization: Bearer demo' --json '{"name":"left-pad","version":"1.3.0"}'
  curl ${url}/left-pad`);

    await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
    await once(server.close(), 'close');
  } finally {
    await worker?.close();
    await database.close();
  }
});
