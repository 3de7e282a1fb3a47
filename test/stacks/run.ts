// Runs tests on other versions of our peers: npm run test:stacks -- [stack [test files or folders] [mocha's options]]
import { rmSync } from 'node:fs';
import { runMocha } from '../support/mocha';
import { copyProjectOnto, readStack, stackNames } from './stack';

const [chosen, ...rest] = process.argv.slice(2);
if (chosen && !stackNames.includes(chosen)) throw new Error(`The stacks are: ${stackNames.join(', ')}.`);

const isTestPath = (argument) => /^(test|samples)\//.test(argument);
const builtSpecOf = (path) => `dist/${path.endsWith('.ts') ? path.replace(/ts$/, 'js') : `${path}/**/*.test.js`}`;
const options = rest.filter((argument) => !isTestPath(argument));

for (const name of chosen ? [chosen] : stackNames) {
  const { dependencies, suites } = readStack(name);
  const versions = Object.entries(dependencies).map((entry) => entry.join(' '));
  console.log(`On ${versions.join(', ')}:`);
  const copy = copyProjectOnto(name);
  const paths = rest.some(isTestPath) ? rest.filter(isTestPath) : suites;
  if (runMocha(copy, paths.map(builtSpecOf), options) !== 0) process.exitCode = 1;
  rmSync(copy, { recursive: true, force: true });
}
