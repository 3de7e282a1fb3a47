import { expect } from 'chai';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { codeBlocksOf, projectRoot, promisedOutputOf, readProjectFile } from '../support/project';

const outputOf = async (name) =>
  (await promisify(execFile)(process.execPath, [join(projectRoot, 'dist/samples', name)])).stdout;

describe('the one-file samples', () => {
  it("the README's example is the sample, and prints what it says", async () => {
    const [{ code }] = codeBlocksOf('README.md');
    expect(code).to.equal(readProjectFile('samples/readme.ts'));
    expect(await outputOf('readme.js'))
      .to.equal(promisedOutputOf(code))
      .and.include('invalid_input');
  });

  it('a custom decorator', async () => {
    expect((await outputOf('custom-decorator.js')).trimEnd().split('\n')).to.eql([
      'ExportCatalog (command)',
      '  access       featureFlags: needs export',
      '  app          audit',
      '  handler      ExportCatalogHandler (transient)',
      'The feature export is off.',
      'exporting',
      'audit: user-1 ran ExportCatalog',
    ]);
  });

  it('composition by hand', async () => {
    expect(await outputOf('by-hand.js')).to.equal(
      'running AddTag\n1 tag\ntag must be longer than or equal to 1 characters\n',
    );
  });
});
