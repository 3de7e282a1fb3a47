import { execSync, spawnSync } from 'node:child_process';
import { cpSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/project';

// Runs every suite, or those named in the arguments. Each has a process of its own, so that none inherits what the
// optimizer learned from another.

const SUFFIX = '.bench.js';
const suites = readdirSync(__dirname)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const wanted = process.argv.slice(2);
const unknown = wanted.filter((name) => !suites.includes(name));
if (unknown.length > 0) {
  console.error(`There is no suite named ${unknown.join(' or ')}. Choose from: ${suites.join(', ')}.`);
  process.exit(2);
}

// The suites time the package as users get it: in the tests' build, each name that a door passes on is a getter.
// The single modules are put back beside it, as two suites borrow private parts.
const [built, aside] = [join(projectRoot, 'dist/src'), join(projectRoot, 'dist/aside')];
renameSync(built, aside);
try {
  execSync('npm run prepare', { cwd: projectRoot, stdio: 'pipe' });
} finally {
  cpSync(aside, built, { recursive: true, force: false });
  rmSync(aside, { recursive: true });
}

for (const suite of wanted.length > 0 ? wanted : suites) {
  console.log(`\n=== ${suite} ===`);
  const args = ['--expose-gc', '--require', 'reflect-metadata', join(__dirname, suite + SUFFIX)];
  if (spawnSync(process.execPath, args, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
