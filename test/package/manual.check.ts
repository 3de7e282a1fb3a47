// Follows the pages that set a project up, as they stand.
import { expect } from 'chai';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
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

  const setUp = blocksOf('docs/tutorial.md').slice(0, 2);
  const frameworks = ['Express', 'Fastify', 'Hono'];

  for (const page of ['docs/reference/http.md', 'docs/recipes/forms.md']) {
    for (const framework of frameworks) {
      it(`can run ${page} on ${framework}`, async () => {
        const steps = blocksOf(page).filter(({ section }) => section === framework || !frameworks.includes(section));
        await follow([...setUp, ...steps], besideTheClone());
      });
    }
  }

  for (const page of ['docs/recipes/welcome-mail.md', 'docs/recipes/nightly-job.md', 'docs/reference/mcp.md']) {
    it(`can run ${page}`, () => follow([...setUp, ...blocksOf(page)], besideTheClone()));
  }

  it('can generate a client from the OpenAPI document', async () => {
    await follow([...setUp, ...blocksOf('docs/recipes/openapi.md')], besideTheClone());
  });
});

/** The folder that holds the clone, without the project that an earlier reader has made in it. */
function besideTheClone() {
  rmSync(join(workspace().folder, 'notes'), { recursive: true, force: true });
  return new UserProject(workspace().folder);
}
