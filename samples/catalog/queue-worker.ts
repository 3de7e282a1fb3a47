import { createCatalog } from './catalog';
import { createWorker } from 'cqs-pipeline/bullmq';
import { queueSettings } from './queue-settings';
import { run } from './run';
import { openDatabase } from './storage/database';

// One worker. The importer starts some, and more can be started by hand, on any machine.
run(async () => {
  const stopped = new Promise((resolve) => {
    for (const event of ['SIGINT', 'SIGTERM', 'disconnect']) process.once(event, resolve);
  });
  const settings = queueSettings();
  const database = await openDatabase(settings.databaseUrl);
  const worker = createWorker(createCatalog(database), { ...settings.queue, concurrency: 8 });

  await stopped;
  await worker.close();
  await database.close();
  if (process.connected) process.disconnect();
});
