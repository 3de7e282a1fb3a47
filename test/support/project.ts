import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

export const projectRoot = join(__dirname, '../../..');

export const readProjectFile = (path) => readFileSync(join(projectRoot, path), 'utf8');

export const filesUnder = (folder, ending) =>
  readdirSync(join(projectRoot, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

export const pages = ['README.md', ...filesUnder('docs', '.md'), ...filesUnder('samples', '.md')];

/** The TypeScript blocks of a Markdown file, each with the line of its fence. */
export function codeBlocksOf(path) {
  const text = readProjectFile(path);
  return [...text.matchAll(/^ *```(?:ts|typescript)\n([^]*?)^ *```/gm)].map((match) => ({
    code: match[1],
    line: text.slice(0, match.index).split('\n').length,
  }));
}

/** What an example says that it prints: each comment that stands on a line of its own. */
export const promisedOutputOf = (code) =>
  [...code.matchAll(/^ *\/\/ (.*)$/gm)].map((match) => `${match[1]}\n`).join('');
