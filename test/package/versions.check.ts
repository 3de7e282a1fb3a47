// Installs the package into projects that are older and newer than the checkout.
import { expect } from 'chai';
import { OLDEST_PEERS } from '../../src/adapters/load-peer';
import { readStack } from '../stacks/stack';
import { manifest } from '../support/project';
import { promised, writeExample } from './example';
import { UserProject, workspace } from './user-project';

/** The packages are pinned first, so that npm cannot settle a conflict by changing one. */
function projectWith(dependencies) {
  const app = UserProject.create();
  app.write('package.json', { private: true, dependencies });
  writeExample(app);
  app.run('npm', 'install', workspace().tarball);
  return app;
}

function expectExampleToRun(app, node = 'node') {
  app.run('npx', 'tsc');
  for (const file of ['example.cjs', 'example.mjs']) expect(app.run(node, `out/${file}`)).to.equal(promised);
}

/** conda-forge's build where micromamba can get it, or else the copy in the npm package `node`. */
function installNode(app, major) {
  const conda = ['create', '--yes', '--prefix', './conda', '--override-channels', '--channel', 'conda-forge'];
  if (app.attempt('micromamba', ...conda, `nodejs=${major}`).status === 0) return './conda/bin/node';
  app.write('npm/package.json', { private: true, dependencies: { node: `${major}` }, allowScripts: { node: true } });
  app.run('npm', 'install', '--prefix', 'npm');
  return './npm/node_modules/.bin/node';
}

const loading = (app, name) => app.attempt('node', '-r', 'reflect-metadata', '-e', `require('${name}')`).all;

describe('the package', function () {
  this.timeout(600_000);
  const { tsyringe, 'class-validator': validator, 'reflect-metadata': metadata } = readStack('oldest').dependencies;

  describe('in a project with the oldest peers, and with optional ones that are too old', () => {
    let app;
    before(() => {
      app = projectWith({
        tsyringe,
        'class-validator': validator,
        'reflect-metadata': metadata,
        typescript: '5.4.2',
        '@types/node': '20.11.30',
        '@electric-sql/pglite': '0.3.0',
        '@opentelemetry/api': '1.0.4',
        bullmq: '4.18.2',
        express: '4.17.1',
        fastify: '3.29.5',
        ioredis: '4.28.5',
        pg: '8.7.3',
      });
    });

    it('installs, and runs the example on TypeScript 5.4', () => expectExampleToRun(app));

    for (const [entryPoint, peer] of [
      ['cqs-pipeline/bullmq', 'ioredis'],
      ['cqs-pipeline/opentelemetry', '@opentelemetry/api'],
    ]) {
      it(`names the version that ${entryPoint} needs`, () => {
        const needed = `ConfigurationError: ${entryPoint} needs ${peer} ${OLDEST_PEERS[peer]} or later`;
        expect(loading(app, entryPoint)).to.include(needed);
      });
    }

    for (const unsafe of ['0.14.1', '0.13.2']) {
      it(`refuses class-validator ${unsafe}, also in a bundle`, () => {
        app.run('npm', 'install', '--legacy-peer-deps', `class-validator@${unsafe}`, 'class-transformer', 'esbuild');
        const needed = `cqs-pipeline needs class-validator ${validator} or later`;
        expect(loading(app, 'cqs-pipeline')).to.include(`ConfigurationError: ${needed}`);
        app.run('npx', 'esbuild', 'example.ts', '--bundle', '--platform=node', '--outfile=bundle.js');
        expect(app.attempt('node', 'bundle.js').all).to.include(`ConfigurationError: ${needed}`);
      });
    }
  });

  it('installs beside the oldest version of every peer, and loads each adapter', () => {
    const peers = Object.entries(readStack('oldest').dependencies).filter(([name]) => manifest.peerDependencies[name]);
    // pg-boss itself refuses the oldest OpenTelemetry, so no project has both.
    const withoutQueue = projectWith(Object.fromEntries(peers.filter(([name]) => name !== 'pg-boss')));
    const withQueue = projectWith(Object.fromEntries(peers.filter(([name]) => name !== '@opentelemetry/api')));
    expect(loading(withQueue, 'cqs-pipeline/pg-boss')).to.equal('');
    const adapters = ['express', 'fastify', 'bullmq', 'redis', 'postgres', 'opentelemetry'];
    for (const adapter of adapters) expect(loading(withoutQueue, `cqs-pipeline/${adapter}`), adapter).to.equal('');
  });

  it('runs the example on TypeScript 7 and Node 24', () => {
    const app = projectWith({ typescript: '7', '@types/node': '24' });
    const node = installNode(app, 24);
    expect(app.run(node, '--version')).to.match(/^v24\./);
    expect(app.run('npx', 'tsc', '--version')).to.match(/^Version 7\./);
    expectExampleToRun(app, node);
  });
});
