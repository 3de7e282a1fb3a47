import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { build } from 'esbuild';
import { describeWithRedis } from '../../support/servers';

const node = (...args: string[]) => promisify(execFile)(process.execPath, args, { cwd: __dirname });

/** Code that makes Node look for a package under a name that nothing has. */
const hiding = (name: string) => `
  const Module = require('node:module');
  const resolve = Module._resolveFilename;
  Module._resolveFilename = (request, ...rest) => resolve(request === '${name}' ? 'not-installed' : request, ...rest);
  require('reflect-metadata');`;

describe('cqs-pipeline/bullmq without its peers', () => {
  for (const name of ['bullmq', 'ioredis']) {
    it(`says what to install if ${name} is missing`, async () => {
      const load = `try { require('cqs-pipeline/bullmq'); } catch (error) { console.log(String(error)); }`;
      expect((await node('-e', hiding(name) + load)).stdout).to.match(
        /^ConfigurationError: cqs-pipeline\/bullmq needs .* npm install bullmq ioredis\n$/,
      );
    });

    it(`names the version needed if ${name} is too old`, async () => {
      const load = `require('reflect-metadata'); require('${name}/package.json').version = '4.0.0';
        try { require('cqs-pipeline/bullmq'); } catch (error) { console.log(String(error)); }`;
      expect((await node('-e', load)).stdout).to.match(
        new RegExp(`^ConfigurationError: cqs-pipeline/bullmq needs ${name} 5.* but 4.0.0 is installed`),
      );
    });
  }
});

describeWithRedis('cqs-pipeline/bullmq in a bundle without OpenTelemetry', (server) => {
  it('runs a job', async function () {
    this.timeout(60_000);
    const folder = await mkdtemp(join(tmpdir(), 'cqs-pipeline-bundle-'));
    try {
      const outfile = join(folder, 'app.js');
      // An alias to nothing fails the build, as a missing package does, unless its require is optional.
      const alias = { '@opentelemetry/api': 'not-installed' };
      const entryPoints = [join(__dirname, 'fixtures/closing.js')];
      await build({ entryPoints, outfile, alias, bundle: true, minify: true, platform: 'node', logLevel: 'silent' });
      const running = node(outfile, server.url);
      running.child.stdout!.once('data', () => running.child.stdin!.end());
      expect((await running).stdout).to.equal('connected\nclosed\n');
    } finally {
      await rm(folder, { recursive: true });
    }
  });
});
