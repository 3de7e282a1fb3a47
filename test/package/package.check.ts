// Installs the package outside the checkout, as users do. It needs the registry, so `npm test` leaves it out.
import { expect } from 'chai';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeBlocksOf, projectRoot, promisedOutputOf, readProjectFile } from '../support/project';

const manifest = JSON.parse(readProjectFile('package.json'));
const [{ code: example }] = codeBlocksOf('README.md');
const promised = promisedOutputOf(example);
const entryPoints = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => join(manifest.name, path));
const compilerOptions = {
  target: 'ES2022',
  module: 'node20',
  strict: true,
  exactOptionalPropertyTypes: true,
  types: ['node'],
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

// npm passes its own project's settings to scripts, and they would reach the user's install.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

function attempt(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: 'utf8' });
  return { status, stdout, all: stdout + stderr };
}

function run(cwd, command, ...args) {
  const { status, stdout, all } = attempt(cwd, command, ...args);
  expect(status, `${command} ${args.join(' ')}\n${all}`).to.equal(0);
  return stdout;
}

const tool = (name) => join(projectRoot, 'node_modules/.bin', name);
const pinned = (name) => `${name}@${manifest.devDependencies[name]}`;

describe('the package', function () {
  this.timeout(900_000);
  let scratch, tarball;

  before(() => {
    scratch = mkdtempSync(join(tmpdir(), 'cqs-package-'));
    run(projectRoot, 'npm', 'pack', '--pack-destination', scratch);
    tarball = join(scratch, readdirSync(scratch)[0]);
  });
  after(() => rmSync(scratch, { recursive: true, force: true }));

  it('passes publint and are-the-types-wrong', () => {
    run(scratch, tool('publint'), '--strict', tarball);
    run(scratch, tool('attw'), tarball);
  });

  for (const [source, specifier] of [
    ['tarball', () => tarball],
    ['git', () => `git+${pathToFileURL(projectRoot)}`],
  ]) {
    describe(`installed from ${source}`, () => {
      let app;
      const write = (name, content) =>
        writeFileSync(join(app, name), typeof content === 'string' ? content : JSON.stringify(content));

      before(() => {
        mkdirSync((app = join(scratch, source)));
        write('package.json', { private: true });
        write('tsconfig.json', { compilerOptions, include: ['*.cts', '*.mts', 'example.ts'] });
        for (const ending of ['ts', 'cts', 'mts']) write(`example.${ending}`, example);
        // `tsc --init` turns exactOptionalPropertyTypes on, and a caller is often nobody.
        write('nobody.cts', "export const options: import('cqs-pipeline').SendOptions = { principal: undefined };");
        const tools = [pinned('typescript'), pinned('@types/node'), 'jest@30', 'ts-jest@29'];
        run(app, 'npm', 'install', '--prefer-offline', specifier(), ...tools);
      });

      it('runs the example under tsc, as CommonJS and as ESM', () => {
        run(app, 'npx', 'tsc', '--outDir', 'out');
        for (const file of ['example.cjs', 'example.mjs']) expect(run(app, 'node', `out/${file}`)).to.equal(promised);
      });

      it('runs it under tsx, as CommonJS and as ESM', () => {
        // The project is CommonJS, so a .ts file is too. On Node 20, tsx cannot load class-validator from a .cts file.
        for (const file of ['example.ts', 'example.mts']) expect(run(app, tool('tsx'), file)).to.equal(promised);
      });

      it('runs it as a minified esbuild bundle, as CommonJS and as ESM', () => {
        // esbuild's ESM output has no `require`, which any CommonJS package needs for Node's own modules.
        const banner =
          "--banner:js=import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";
        for (const [file, ...options] of [
          ['bundle.cjs', '--format=cjs'],
          ['bundle.mjs', '--format=esm', banner],
        ]) {
          const outfile = join(scratch, file);
          run(
            app,
            tool('esbuild'),
            'example.mts',
            '--bundle',
            '--minify',
            '--platform=node',
            `--outfile=${outfile}`,
            ...options,
          );
          expect(run(scratch, 'node', outfile)).to.equal(promised);
        }
      });

      it('runs it under Jest', () => {
        write('jest.config.json', { transform: { '\\.ts$': ['ts-jest', { tsconfig: { isolatedModules: true } }] } });
        write(
          'example.test.js',
          `test('the example', async () => {
            const log = jest.spyOn(console, 'log').mockImplementation();
            require('./example.ts');
            require('cqs-pipeline/testing');
            await new Promise(setImmediate);
            expect(log.mock.calls.map((call) => call + '\\n').join('')).toBe(${JSON.stringify(promised)});
          });`,
        );
        run(app, 'npx', 'jest');
      });

      if (source !== 'tarball') return;

      it('has no optional peer, and each entry point loads without them or says what to install', () => {
        const installed = Object.keys(manifest.peerDependenciesMeta).filter(
          (name) => attempt(app, 'node', '-e', `require('${name}')`).status === 0,
        );
        expect(installed).to.eql([]);
        const failures = entryPoints.flatMap((name) => {
          const { status, all } = attempt(app, 'node', '-r', 'reflect-metadata', '-e', `require('${name}')`);
          return status === 0 ? [] : [[name, /ConfigurationError: .*(npm install .*)/.exec(all)?.[1]]];
        });
        expect(Object.fromEntries(failures)).to.eql({
          'cqs-pipeline/bullmq': 'npm install bullmq ioredis',
          'cqs-pipeline/opentelemetry': 'npm install @opentelemetry/api',
        });
      });

      it('gives ESM every name of the main entry', () => {
        const script = `import 'reflect-metadata'; import * as all from 'cqs-pipeline';
          console.log(Object.keys(all.default).filter((name) => all[name] !== all.default[name]));`;
        expect(run(app, 'node', '--input-type=module', '-e', script)).to.equal('[]\n');
      });
    });
  }
});
