// Follows the pages that set a project up, as they stand.
import { expect } from 'chai';
import { blocksOf } from '../support/project';
import { follow } from './follow-page';
import { UserProject, workspace } from './user-project';

describe('a reader with the package and the manual', function () {
  this.timeout(600_000);

  it('can follow the tutorial', async () => {
    const project = new UserProject(workspace().folder);
    await follow(blocksOf('docs/tutorial.md'), project);

    project.run('sed', '-i', '/^@Authorize/d', 'src/add-note.ts');
    project.run('npx', 'tsc');
    expect(project.attempt('node', 'dist/try.js').all).to.match(/ConfigurationError: .*@Authorize/);
  });

  const install = blocksOf('README.md').filter(({ section, language }) => section === 'Install' && language === 'sh');

  for (const page of ['docs/recipes/compilers.md', 'docs/recipes/test-runners.md']) {
    const blocks = blocksOf(page);
    for (const tool of new Set(blocks.flatMap(({ section }) => section ?? []))) {
      it(`can set up ${tool}`, async () => {
        const steps = blocks.filter(({ section }) => section === undefined || section === tool);
        await follow([...install, ...steps], UserProject.create());
      });
    }
  }
});
