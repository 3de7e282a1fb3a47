// Runs tests on other versions of our peers: npm run test:stacks -- [stack [test files or folders] [mocha's options]]
import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readProjectFile } from '../support/project';
import { copyProjectOnto, readStack, stackNames } from './stack';

const [chosen, ...rest] = process.argv.slice(2);
if (chosen && !stackNames.includes(chosen)) throw new Error(`The stacks are: ${stackNames.join(', ')}.`);

const isTestPath = (argument) => /^(test|samples)\//.test(argument);
const builtSpecOf = (path) => `dist/${path.endsWith('.ts') ? path.replace(/ts$/, 'js') : `${path}/**/*.test.js`}`;

for (const name of chosen ? [chosen] : stackNames) {
  const { dependencies, suites } = readStack(name);
  const spec = (rest.some(isTestPath) ? rest.filter(isTestPath) : suites).map(builtSpecOf);
  const options = rest.filter((argument) => !isTestPath(argument));
  const versions = Object.entries(dependencies).map((entry) => entry.join(' '));
  console.log(`On ${versions.join(', ')}:`);
  const cwd = copyProjectOnto(name);
  writeFileSync(join(cwd, '.mocharc.json'), JSON.stringify({ ...JSON.parse(readProjectFile('.mocharc.json')), spec }));
  const mocha = [require.resolve('mocha/bin/mocha.js'), '--fail-zero', ...options];
  const { status } = spawnSync(process.execPath, mocha, { cwd, stdio: 'inherit' });
  rmSync(cwd, { recursive: true, force: true });
  if (status !== 0) process.exitCode = 1;
}
