import { expect } from 'chai';
import { codeBlocksOf, filesUnder, pages, readProjectFile } from '../support/project';
import { typeCheck } from '../support/type-check';

describe('under strict types', () => {
  const sources = [...filesUnder('test/types/fixtures/uncompiled', '.ts'), ...filesUnder('samples', '.ts')];
  const files = new Map([
    ...sources.map((path) => [path, readProjectFile(path)]),
    ...pages.flatMap((page) => codeBlocksOf(page).map(({ code, line }) => [`${page}.line-${line}.ts`, code])),
  ]);
  let errors;
  before(function () {
    this.timeout(300_000);
    errors = typeCheck(new Map([...files, ['control.ts', 'export const count: number = "text";']]));
  });

  it('a mistake is an error', () => expect(errors.get('control.ts')).to.have.length(1));

  for (const path of files.keys()) it(`${path} compiles`, () => expect(errors.get(path).join('\n')).to.equal(''));
});
