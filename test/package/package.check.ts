// Installs the package outside the checkout, as users do. It needs the registry, so `npm test` leaves it out.
import 'reflect-metadata';
import { expect } from 'chai';
import { cpSync, existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { needsPrivateNames, needsProcessOrDatabase } from '../quick/needs';
import { runMocha } from '../support/mocha';
import { builtTests, entryPoints, manifest, projectRoot } from '../support/project';
import { promised, writeExample } from './example';
import { UserProject, workspace } from './user-project';

const tool = (name) => join(projectRoot, 'node_modules/.bin', name);
const pinned = (name) => `${name}@${manifest.devDependencies[name]}`;

function install(...packages) {
  const app = UserProject.create();
  writeExample(app);
  app.run('npm', 'install', pinned('typescript'), pinned('@types/node'), ...packages);
  return app;
}

function expectToRunUnderTsc(app) {
  app.run('npx', 'tsc');
  for (const file of ['example.cjs', 'example.mjs']) expect(app.run('node', `out/${file}`)).to.equal(promised);
}

describe('the package', function () {
  this.timeout(900_000);
  let app;
  before(() => (app = install(workspace().tarball, 'jest@30', 'ts-jest@29')));

  it('passes publint and are-the-types-wrong', () => {
    app.run(tool('publint'), '--strict', workspace().tarball);
    app.run(tool('attw'), workspace().tarball);
  });

  it('runs the example under tsc, as CommonJS and as ESM', () => expectToRunUnderTsc(app));

  it('runs it when installed from git', () => expectToRunUnderTsc(install(`git+${pathToFileURL(projectRoot)}`)));

  it('runs it under tsx, as CommonJS and as ESM', () => {
    // The project is CommonJS, so a .ts file is too. On Node 20, tsx cannot load class-validator from a .cts file.
    for (const file of ['example.ts', 'example.mts']) expect(app.run(tool('tsx'), file)).to.equal(promised);
  });

  it('runs it as a minified esbuild bundle, as CommonJS and as ESM', () => {
    // esbuild's ESM output has no `require`, which any CommonJS package needs for Node's own modules.
    const banner =
      "--banner:js=import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";
    for (const [file, ...options] of [
      ['bundle.cjs', '--format=cjs'],
      ['bundle.mjs', '--format=esm', banner],
    ]) {
      const outfile = join(workspace().folder, file);
      app.run(
        tool('esbuild'),
        'example.mts',
        '--bundle',
        '--minify',
        '--platform=node',
        `--outfile=${outfile}`,
        ...options,
      );
      expect(app.run('node', outfile)).to.equal(promised);
    }
  });

  it('runs it under ts-jest', () => {
    app.write('jest.config.json', { transform: { '\\.ts$': ['ts-jest', { tsconfig: { isolatedModules: true } }] } });
    app.write(
      'example.test.js',
      `test('the example', async () => {
        const log = jest.spyOn(console, 'log').mockImplementation();
        require('./example.ts');
        require('cqs-pipeline/testing');
        await new Promise(setImmediate);
        expect(log.mock.calls.map((call) => call + '\\n').join('')).toBe(${JSON.stringify(promised)});
      });`,
    );
    app.run('npx', 'jest');
  });

  it('has no optional peer, and each entry point loads without them or says what to install', () => {
    const optional = Object.keys(manifest.peerDependenciesMeta);
    expect(optional.filter((name) => existsSync(join(app.folder, 'node_modules', name)))).to.eql([]);
    const failures = entryPoints.flatMap(({ name }) => {
      const { status, all } = app.attempt('node', '-r', 'reflect-metadata', '-e', `require('${name}')`);
      return status === 0 ? [] : [[name, /ConfigurationError: .*npm install (.*)/.exec(all)?.[1] ?? all]];
    });
    expect(failures).to.deep.include(['cqs-pipeline/bullmq', 'bullmq ioredis']);
    for (const [name, advice] of failures) expect(optional, name).to.include.members(advice.split(' '));
  });

  it('has types that need no optional peer, where the entry point names none in its signatures', () => {
    const names = ['browser', 'fetch', 'openapi', 'postgres', 'redis', 'testing'];
    app.write('entries.ts', names.map((name) => `import 'cqs-pipeline/${name}';`).join('\n'));
    app.run('npx', 'tsc', '--ignoreConfig', '--noEmit', '--module', 'node16', '--types', 'node', 'entries.ts');
  });

  it('loads each entry point without reflect-metadata, or says what to add', () => {
    for (const { name } of entryPoints) {
      const { status, all } = app.attempt('node', '-e', `require('${name}')`);
      if (status !== 0) expect(all, name).to.match(/Error: .*(import "reflect-metadata"|npm install)/);
    }
  });

  it('gives ESM every name that the source exports, with the value that CommonJS gets', () => {
    const clone = new UserProject(workspace().clone);
    for (const { name } of entryPoints) {
      const script = `import 'reflect-metadata'; import { createRequire } from 'node:module';
        const [imported, required] = [await import('${name}'), createRequire(process.cwd() + '/')('${name}')];
        console.log(Object.keys(imported).filter((key) => imported[key] === required[key]).join())`;
      const names = clone.run('node', '--input-type=module', '-e', script).trim().split(',');
      // eslint-disable-next-line @typescript-eslint/no-require-imports
      expect(names, name).to.include.members(Object.keys(require(name)));
    }
  });

  it('passes, as it is published, the quick tests that use only public names and the program of each release', () => {
    const { clone } = workspace();
    for (const folder of ['dist/test', 'dist/samples'])
      cpSync(join(projectRoot, folder), join(clone, folder), { recursive: true });
    const chosen = builtTests().filter(
      (file) => file.includes('/releases/') || !(needsProcessOrDatabase(file) || needsPrivateNames(file)),
    );
    expect(chosen).to.have.length.above(30);
    const specs = chosen.map((file) => relative(projectRoot, file));
    expect(runMocha(clone, specs, ['--grep', 'compiles with', '--invert'])).to.equal(0);
  });
});
