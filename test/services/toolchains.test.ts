import { expect } from 'chai';
import { build } from 'esbuild';
import { execFile } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { projectRoot } from '../support/project';

const node = async (...args) => (await promisify(execFile)(process.execPath, args, { cwd: projectRoot })).stdout;

// The tests of @Sensitive import from src, of which their bundle would hold a second copy.
const leftOut = ['toolchains.test.ts', 'old-targets.test.ts', 'sensitive.test.ts'];
const suites = ['test/services', 'test/services/intercepted'].flatMap((folder) =>
  readdirSync(join(projectRoot, folder))
    .filter((name) => name.endsWith('.test.ts') && !leftOut.includes(name))
    .map((name) => join(folder, name)),
);

/** Runs the tests of contracts and services as esbuild and tsx compile them: with no type metadata. */
async function expectToPass(target, useDefineForClassFields, ...nodeOptions) {
  const outdir = join(projectRoot, 'dist/without-metadata', target);
  rmSync(outdir, { recursive: true, force: true });
  await build({
    absWorkingDir: projectRoot,
    entryPoints: suites,
    outdir,
    bundle: true,
    packages: 'external',
    platform: 'node',
    target,
    supported: { bigint: true },
    keepNames: true,
    logLevel: 'error',
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true, useDefineForClassFields } },
  });
  const mocha = [require.resolve('mocha/bin/mocha.js'), '--no-config', '-r', 'reflect-metadata', '-t', '60000'];
  const output = await node(...nodeOptions, ...mocha, '-R', 'dot', join(outdir, '**/*.test.js')).catch((error) =>
    expect.fail(error.stdout + error.stderr),
  );
  expect(Number(/(\d+) passing/.exec(output)[1])).to.be.above(100);
}

describe('contracts and services', function () {
  this.timeout(180_000);

  it('work without type metadata', () => expectToPass('es2022', true));

  it('work where fields are assigned in the constructor, and code generation is forbidden', () =>
    expectToPass('es2020', false, '--disallow-code-generation-from-strings'));

  it('load the parser only once a source is read', async () => {
    const script = `
      require('reflect-metadata');
      const { Arg, Checked } = require('cqs-pipeline');
      const hasParser = () => Object.keys(require.cache).some((path) => /acorn/.test(path));
      class Items { get(id) {} }
      Arg(require('class-validator').IsInt())(Items.prototype, 'get', 0);
      const Replacement = Checked()(Items);
      const before = hasParser();
      new Replacement().get(1);
      console.log(before, hasParser());`;
    expect(await node('-e', script)).to.equal('false true\n');
  });
});
