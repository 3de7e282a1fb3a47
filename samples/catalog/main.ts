import { createCatalog } from './catalog';
import { importRecords } from './import/import-records';
import { recordsToImport } from './import/source';
import { run } from './run';
import { openDatabase } from './storage/database';
import { tour } from './tour';

run(async () => {
  const [path, ...extra] = process.argv.slice(2);
  if (extra.length > 0 || path?.startsWith('-'))
    throw new Error('Usage: npm start -- [folder | file.json | file.jsonl]');
  const records = recordsToImport(path);

  const url = process.env.DATABASE_URL;
  console.log(url ? 'Connecting to DATABASE_URL' : 'Starting PostgreSQL in memory (set DATABASE_URL to use a server)');
  const database = await openDatabase(url);
  try {
    console.log(`\nImporting ${path ?? 'every package.json under node_modules'}`);
    const report = await importRecords(createCatalog(database), records);
    console.log(report.summary(path ? Infinity : 2));
    await tour(database);
  } finally {
    await database.close();
  }
});
