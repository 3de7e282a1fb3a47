import { expect } from 'chai';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pages, projectRoot, readProjectFile } from './support/project';

const anchorsOf = (page) =>
  [...readProjectFile(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  [...readProjectFile(page).matchAll(/\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g)].map(([, path, anchor]) => ({
    file: path ? join(dirname(page), path) : page,
    anchor,
  }));

describe('the manual', () => {
  it('has no link that leads nowhere', () => {
    const leadsSomewhere = ({ file, anchor }) =>
      existsSync(join(projectRoot, file)) && (!anchor || anchorsOf(file).includes(anchor));
    const broken = pages.flatMap((page) =>
      linksOf(page).flatMap((link) => (leadsSomewhere(link) ? [] : `${page}: ${link.file}#${link.anchor}`)),
    );
    expect(broken).to.eql([]);
  });

  it('has no page that the README leaves out', () => {
    const linked = linksOf('README.md').map(({ file }) => file);
    expect(linked).to.include.members(pages.filter((page) => page.startsWith('docs')));
  });
});
