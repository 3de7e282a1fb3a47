// Runs the tests that need no server and no child process: npm run test:quick -- [mocha's options]
import { availableParallelism } from 'node:os';
import { runMocha } from '../support/mocha';
import { builtTests, projectRoot } from '../support/project';
import { needsProcessOrServer } from './needs';

const all = builtTests();
const quick = all.filter((file) => !needsProcessOrServer(file));

console.log(`${quick.length} of ${all.length} test files need no server and no child process.`);
process.env.QUICK_TESTS = 'true';
const onAllCores = ['--parallel', '--jobs', String(availableParallelism())];
process.exitCode = runMocha(projectRoot, quick, [...onAllCores, ...process.argv.slice(2)]);
