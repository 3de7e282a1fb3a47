// Runs the tests that need no server and no child process: npm run test:quick -- [mocha's options]
import { runMocha } from '../support/mocha';
import { builtTests, projectRoot } from '../support/project';
import { needsProcessOrDatabase } from './needs';

const all = builtTests();
const quick = all.filter((file) => !needsProcessOrDatabase(file));

console.log(`${quick.length} of ${all.length} test files need no server and no child process.`);
process.exitCode = runMocha(projectRoot, quick, process.argv.slice(2));
