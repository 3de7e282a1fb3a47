import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readProjectFile } from './project';

/** Runs only these specs, with the project's other settings: mocha would add them to those of .mocharc.json. */
export function runMocha(cwd: string, spec: string[], options: string[]) {
  const config = join(cwd, 'dist/mocharc.json');
  writeFileSync(config, JSON.stringify({ ...JSON.parse(readProjectFile('.mocharc.json')), spec }));
  const command = [require.resolve('mocha/bin/mocha.js'), '--config', config, '--fail-zero', ...options];
  return spawnSync(process.execPath, command, { cwd, stdio: 'inherit' }).status ?? 1;
}
