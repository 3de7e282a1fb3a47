import { expect } from 'chai';
import { filesUnder, readProjectFile } from '../support/project';
import { typeCheck } from '../support/type-check';

const paths = [...filesUnder('test/types/fixtures/uncompiled', '.ts'), ...filesUnder('samples', '.ts')];

for (const compiler of ['typescript', 'typescript-7']) {
  describe(`under the strict types of ${compiler}`, () => {
    let errors;
    before(function () {
      this.timeout(300_000);
      const files = new Map(paths.map((path) => [path, readProjectFile(path)]));
      errors = typeCheck(files.set('control.ts', 'export const count: number = "text";'), compiler);
    });

    it('a mistake is an error', () => expect(errors.get('control.ts')).to.have.length(1));

    for (const path of paths) it(`${path} compiles`, () => expect(errors.get(path).join('\n')).to.equal(''));
  });
}
