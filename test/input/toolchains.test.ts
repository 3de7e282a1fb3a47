import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { build, type BuildOptions } from 'esbuild';

const ROOT = join(__dirname, '../../..');
const NO_CODE_GENERATION = '--disallow-code-generation-from-strings';

async function node(...args: string[]): Promise<string> {
  return (await promisify(execFile)(process.execPath, args, { cwd: ROOT })).stdout;
}

async function runBasket(name: string, useDefineForClassFields: boolean, options: BuildOptions = {}): Promise<any> {
  const outfile = join(__dirname, `fixtures/${name}.js`);
  await build({
    entryPoints: [join(ROOT, 'test/input/fixtures/uncompiled/basket.ts')],
    outfile,
    platform: 'node',
    format: 'cjs',
    logLevel: 'error',
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true, useDefineForClassFields } },
    ...options,
  });
  return JSON.parse(await node(outfile));
}

describe('toolchains', function () {
  this.timeout(180_000);
  const expected = {
    bound: [['lines', 'size'], true, 1, 7],
    refused: 'lines.0.qty: qty must be an integer number',
    instance: 'me',
    extraKey: 'later: property later should not exist',
    untyped:
      'Untyped.line has @ValidateNested(), but its class is not known. Add @Type(() => TheClass). ' +
      'For an interface or free-form data, write @IsObject() in place of @ValidateNested().',
  };

  it('work without type metadata, with and without useDefineForClassFields', async () => {
    expect(await runBasket('defined', true)).eql(expected);
    expect(await runBasket('assigned', false)).eql(expected);
  });

  it('work where private members are compiled away', async () => {
    expect(await runBasket('es2020', false, { target: 'es2020' })).eql(expected);
  });

  it('work in a minified bundle', async () => {
    expect(await runBasket('bundled', true, { bundle: true, minify: true, keepNames: true })).eql(expected);
  });

  it('work where a bundler prefers the ES modules of class-transformer', async () => {
    for (const field of ['module', 'es2015']) {
      expect(await runBasket(field, true, { bundle: true, keepNames: true, mainFields: [field, 'main'] })).eql(
        expected,
      );
    }
  });

  it('are refused where a bundler makes two copies of class-transformer', async () => {
    const copy = require.resolve('class-transformer/bundles/class-transformer.umd.js');
    const setup = (bundler) => bundler.onResolve({ filter: /^class-transformer$/ }, () => ({ path: copy }));
    const { bound } = await runBasket('two-copies', true, { bundle: true, plugins: [{ name: 'copy', setup }] });
    expect(bound).includes('Two copies of class-transformer are loaded');
  });

  it('give the same results where code generation is forbidden', async () => {
    const mocha = require.resolve('mocha/bin/mocha.js');
    // The tests of carried marks start Nest on Express, and Express 4 generates code as it loads.
    const ignored = ['toolchains', 'carried-marks'].flatMap((name) => ['--ignore', `dist/test/input/${name}.test.js`]);
    const files = ['dist/test/input/*.test.js', ...ignored];
    const output = await node(
      NO_CODE_GENERATION,
      mocha,
      '--no-config',
      '-r',
      'reflect-metadata',
      '-t',
      '60000',
      '-R',
      'dot',
      ...files,
    ).catch((error) => expect.fail(error.stdout + error.stderr));
    expect(Number(/(\d+) passing/.exec(output)![1])).above(200);
  });
});
