import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transpileModule } from 'typescript';
import { codeBlocksOf, projectRoot, promisedOutputOf } from './support/project';

/** The pages on which each example that prints runs by itself, and shows its output in comments. */
const PAGES = ['input', 'standard-schema', 'browser', 'json-schema'].map((name) => `docs/reference/${name}.md`);

const compilerOptions: object = {
  target: 'es2022',
  module: 'commonjs',
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};
const PRINT_DEEPLY = 'util.inspect.defaultOptions.depth = null';
const withoutSpace = (text) => text.replace(/\s/g, '');

for (const page of PAGES) {
  describe(`the examples of ${page}`, () => {
    const blocks = codeBlocksOf(page);
    let folder;
    const pathOf = ({ file, line }) => join(folder, (file ?? `${line}.ts`).replace(/ts$/, 'js'));

    before(() => {
      folder = mkdtempSync(join(projectRoot, 'dist/examples-'));
      for (const block of blocks) {
        mkdirSync(dirname(pathOf(block)), { recursive: true });
        writeFileSync(pathOf(block), transpileModule(block.code, { compilerOptions }).outputText);
      }
    });
    after(() => rmSync(folder, { recursive: true }));

    for (const block of blocks.filter(({ code }) => code.includes('console.log'))) {
      it(`prints what the block at line ${block.line} says`, () => {
        const script = `${PRINT_DEEPLY}; require(process.argv[1])`;
        const args = ['--require', 'reflect-metadata', '--eval', script, pathOf(block)];
        const env = { ...process.env, FORCE_COLOR: '0' };
        const printed = execFileSync(process.execPath, args, { cwd: projectRoot, env, encoding: 'utf8' });
        const promised = promisedOutputOf(block.file ? block.code.replace(/.*\n/, '') : block.code);
        expect(withoutSpace(printed)).to.equal(withoutSpace(promised));
      });
    }
  });
}
