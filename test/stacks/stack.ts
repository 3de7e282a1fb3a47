// A stack is a set of other versions of our peers, in a JSON file beside this one. It is laid out like this, so that
// Node, esbuild and tsc all find the stack's packages first and the checkout's for the rest:
//
//   <temporary folder>/node_modules                 a link to the checkout's
//   <temporary folder>/<stack>/node_modules         the stack's packages, installed once
//   <temporary folder>/<stack>/<copy of the project>
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { filesUnder, projectRoot, readProjectFile } from '../support/project';
import { userEnvironment } from '../support/user-environment';

const COPIED = ['package.json', 'tsconfig.json', 'README.md', 'dist', 'src', 'test', 'samples', 'docs'];

export const stackNames = filesUnder('test/stacks', '.json').map((path) => basename(path, '.json'));

export const readStack = (name) => JSON.parse(readProjectFile(`test/stacks/${name}.json`));

const digestOf = (value) => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 10);

/** Gives the folder of a fresh copy of the built project that runs on the stack. The caller removes it. */
export function copyProjectOnto(name) {
  const copy = fs.mkdtempSync(join(install(name), 'project-'));
  for (const path of COPIED) fs.cpSync(join(projectRoot, path), join(copy, path), { recursive: true });
  fs.mkdirSync(join(copy, 'node_modules'));
  fs.symlinkSync(join(projectRoot, 'node_modules/.bin'), join(copy, 'node_modules/.bin'), 'junction');
  return copy;
}

function install(name) {
  const { dependencies } = readStack(name);
  const modules = fs.realpathSync(join(projectRoot, 'node_modules'));
  const home = join(tmpdir(), `cqs-pipeline-stacks-${digestOf(modules)}`);
  const folder = join(home, `${name}-${digestOf(dependencies)}`);
  if (fs.existsSync(folder)) return folder;

  if (fs.mkdirSync(home, { recursive: true })) fs.symlinkSync(modules, join(home, 'node_modules'), 'junction');
  const unfinished = fs.mkdtempSync(`${folder}-`);
  try {
    fs.writeFileSync(join(unfinished, 'package.json'), JSON.stringify({ private: true, dependencies }));
    // Peers are left out, so that they are the checkout's own copies.
    const flags = ['--legacy-peer-deps', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'];
    execFileSync('npm', ['install', '--loglevel=error', ...flags], { cwd: unfinished, env: userEnvironment });
    if (!fs.existsSync(folder)) fs.renameSync(unfinished, folder);
  } finally {
    fs.rmSync(unfinished, { recursive: true, force: true });
  }
  return folder;
}
