import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { createCatalog } from './catalog';
import { createQueue } from 'cqs-pipeline/bullmq';
import { recordsToImport } from './import/source';
import { importThrough } from './queue-import';
import { queueSettings } from './queue-settings';
import { run } from './run';
import { openDatabase } from './storage/database';

const MOST_WORKERS = 64;
const USAGE = `Usage: node dist/samples/catalog/queue.js [--workers 1 to ${MOST_WORKERS}] [folder | file.json | file.jsonl]`;

function readArguments() {
  const { values, positionals } = parseArgs({
    options: { workers: { type: 'string', default: '3' } },
    allowPositionals: true,
    strict: false,
  });
  const { workers, ...unknown } = values;
  const count = /^\d+$/.test(String(workers)) ? Number(workers) : 0;
  if (count < 1 || count > MOST_WORKERS || positionals.length > 1 || Object.keys(unknown).length > 0) {
    throw new Error(USAGE);
  }
  return { count, path: positionals[0] };
}

/** The signal aborts once none of them is left. */
function startWorkers(count: number) {
  const workers = Array.from({ length: count }, () => fork(join(__dirname, 'queue-worker.js')));
  const gone = new AbortController();
  const ended = Promise.all(workers.map((worker) => once(worker, 'exit')));
  void ended.finally(() => gone.abort(new Error('Every worker has ended.')));
  return {
    signal: gone.signal,
    stop() {
      for (const worker of workers) worker.kill('SIGTERM');
      return ended;
    },
  };
}

run(async () => {
  const { count, path } = readArguments();
  const settings = queueSettings();
  const records = recordsToImport(path);
  const database = await openDatabase(settings.databaseUrl);
  const queue = createQueue(createCatalog(database), settings.queue);
  const workers = startWorkers(count);
  try {
    console.log(`Importing ${path ?? 'every package.json under node_modules'} with ${count} worker processes`);
    const report = await importThrough(queue, records, workers.signal);
    console.log(report.summary(path ? Infinity : 2));
  } finally {
    await Promise.all([queue.close(), workers.stop()]);
    await database.close();
  }
});
