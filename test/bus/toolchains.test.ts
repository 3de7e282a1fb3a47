import { expect } from 'chai';
import { spawnSync } from 'node:child_process';
import { transformSync } from 'esbuild';
import { projectRoot, readProjectFile } from '../support/project';

/** Runs TypeScript as tsx and esbuild compile it: with no type metadata. */
function outputOf(source, compilerOptions: object = { experimentalDecorators: true }) {
  const { code } = transformSync(source, {
    loader: 'ts',
    format: 'cjs',
    target: 'es2022',
    keepNames: true,
    tsconfigRaw: { compilerOptions },
  });
  const { stdout, stderr } = spawnSync(process.execPath, ['-'], { cwd: projectRoot, input: code, encoding: 'utf8' });
  return stdout + stderr;
}

const app = (parameters) => `
  import 'reflect-metadata';
  import { Command, Handles, createBus } from 'cqs-pipeline';
  import { inject } from 'tsyringe';
  class Store { name = 'store'; }
  abstract class Port { abstract call(): void; }
  class Ping extends Command<string> {}
  @Handles(Ping)
  class PingHandler {
    constructor(${parameters}) {}
    handle() { return this.first.name + this.second.name; }
  }
  createBus({ handlers: [PingHandler] }).send(Ping).then(console.log);`;

describe('other toolchains', () => {
  it('work without type metadata if every parameter has @inject', () => {
    expect(outputOf(app('@inject(Store) private first: Store, @inject(Store) private second: Store'))).to.equal(
      'storestore\n',
    );
  });

  it('name each parameter that lacks it, and an abstract class that is not registered', () => {
    const output = outputOf(app('private first: Store, @inject(Port) private second: Port, private third: Store'));
    for (const position of [1, 3])
      expect(output).to.include(`Parameter ${position} of PingHandler's constructor has no type metadata`);
    expect(output).to.include('Port is needed by parameter 2');
  });

  it('name the setting when decorators are the standard ones', () => {
    expect(outputOf(app(''), {}))
      .to.include('@Handles was compiled as a standard (TC39) decorator')
      .and.include('"experimentalDecorators": true');
  });

  it('name the setting for the whole of the example too', () => {
    expect(outputOf(readProjectFile('samples/readme.ts'), {})).to.include('"experimentalDecorators": true');
  });

  it('name the import when reflect-metadata is missing', () => {
    expect(outputOf(app('').replace("import 'reflect-metadata';", ''))).to.match(
      /Error: .*import ["']reflect-metadata["']/,
    );
  });

  it('load no optional peer and no unused library with the main entry', () => {
    const optional = [
      ...Object.keys(JSON.parse(readProjectFile('package.json')).peerDependenciesMeta),
      'chai',
      'acorn',
      'cockatiel',
      'lru-cache',
    ];
    const loaded = outputOf(
      `${app('')}; console.log(Object.keys(require.cache).join())`.replace('.send(Ping).then(console.log)', ''),
    );
    expect(loaded).to.include('node_modules/tsyringe/');
    expect(optional.filter((name) => loaded.includes(`node_modules/${name}/`))).to.eql([]);
  });
});
