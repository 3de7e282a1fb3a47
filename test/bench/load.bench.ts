// The time to require the main entry as it is published, each time in a new process. main.ts has built it.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { record } from './measure';

const ROUNDS = 21;
const STEPS = {
  validator: ['class-validator'],
  otherPeers: ['reflect-metadata', 'class-transformer', 'tsyringe'],
  main: ['cqs-pipeline'],
};

// It is a file, because `node -e` loads some of Node's modules that the package would otherwise pay for.
const program = `
  const measured = {};
  for (const [step, packages] of Object.entries(${JSON.stringify(STEPS)})) {
    const [start, files] = [process.hrtime.bigint(), Object.keys(require.cache).length];
    for (const name of packages) require(name);
    measured[step] = { ms: Number(process.hrtime.bigint() - start) / 1e6, files: Object.keys(require.cache).length - files };
  }
  console.log(JSON.stringify(measured));`;

const file = join(__dirname, 'load-once.js');
writeFileSync(file, program);
const runs = Array.from({ length: ROUNDS }, () =>
  JSON.parse(execFileSync(process.execPath, [file], { encoding: 'utf8' })),
);
// A busy machine only adds time.
const ms = (step) => Math.min(...runs.map((run) => run[step].ms));

console.log(`\nLoading, the fastest of ${ROUNDS} new processes`);
record('class-validator', ms('validator'), 'ms');
record('the other three peers', ms('otherPeers'), 'ms');
record('the main entry, after its peers', ms('main'), 'ms');
record('files of the main entry and its dependencies', runs[0].main.files, 'files');
record('the main entry against class-validator', ms('main') / ms('validator'), 'x');
record('the same with the other three peers counted', (ms('main') + ms('otherPeers')) / ms('validator'), 'x');
