// PAGE=docs/recipes limits these tests to the pages whose path holds that text.
import { expect } from 'chai';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeBlocksOf, pages, projectRoot, readProjectFile } from './support/project';
import { typeCheck } from './support/type-check';

const proseOf = (page) => readProjectFile(page).replace(/^ *```[^]*?^ *```/gm, '');

const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g)].map(([, path, anchor]) => ({
    file: path ? join(dirname(page), path) : page,
    anchor,
  }));

const leadsSomewhere = ({ file, anchor }) =>
  existsSync(join(projectRoot, file)) && (!anchor || anchorsOf(file).includes(anchor));

function reachablePages() {
  const reached = new Set(['README.md']);
  for (const page of reached) for (const { file } of linksOf(page)) if (pages.includes(file)) reached.add(file);
  return reached;
}

/** Each block is a module of its own. The blocks of a page that name their files can import one another. */
function modulesOf(page) {
  const blocks = codeBlocksOf(page);
  return blocks.map(({ code, file = 'block.ts', line }, index) => {
    const isReplaced = blocks.slice(index + 1).some((later) => (later.file ?? 'block.ts') === file);
    return { code, line, path: join(page, isReplaced ? file.replace(/\.\w+$/, `.${line}$&`) : file) };
  });
}

describe('the manual', () => {
  const chosen = pages.filter((page) => page.includes(process.env.PAGE ?? ''));
  let errors, reached;

  before(function () {
    this.timeout(300_000);
    const files = new Map(chosen.flatMap(modulesOf).map(({ path, code }) => [path, code]));
    errors = typeCheck(files.set('control.ts', 'export const count: number = "text";'));
    reached = reachablePages();
  });

  it('has pages, and a mistake in a block is an error', () => {
    expect(chosen).not.to.be.empty;
    // A syntax error in any block stops the compiler before it checks types.
    expect(errors.get('control.ts')).to.have.length(1);
  });

  it('gets a reader started within 3,000 words', () => {
    const text = ['README.md', 'docs/tutorial.md', 'docs/glossary.md'].map(readProjectFile).join('\n');
    expect(text.match(/\S+/g)).to.have.length.below(3000);
  });

  it('lists every page in its index', () => {
    const listed = ['docs/README.md', ...linksOf('docs/README.md').map(({ file }) => file)];
    expect(pages.filter((page) => page.startsWith('docs/') && !listed.includes(page))).to.eql([]);
  });

  for (const page of chosen) {
    describe(page, () => {
      it('can be reached from the README', () => expect(reached.has(page), 'Link it from docs/README.md').to.be.true);

      it('has no link that leads nowhere', () => {
        expect(linksOf(page).filter((link) => !leadsSomewhere(link))).to.eql([]);
      });

      for (const { path, line } of modulesOf(page)) {
        it(`compiles the block at line ${line}`, () => expect(errors.get(path).join('\n')).to.equal(''));
      }
    });
  }
});
