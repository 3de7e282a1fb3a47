// Runs the tests that need no server and no child process: npm run test:quick -- [mocha's options]
import { join } from 'node:path';
import { runMocha } from '../support/mocha';
import { filesUnder, projectRoot } from '../support/project';
import { needsProcessOrDatabase } from './needs';

// Found by their sources, as the build leaves behind the files of tests that have been renamed.
const all = ['test', 'samples']
  .flatMap((folder) => filesUnder(folder, '.test.ts'))
  .map((path) => join(projectRoot, 'dist', path.replace(/ts$/, 'js')));
const quick = all.filter((file) => !needsProcessOrDatabase(file));

console.log(`${quick.length} of ${all.length} test files need no server and no child process.`);
process.exitCode = runMocha(projectRoot, quick, process.argv.slice(2));
