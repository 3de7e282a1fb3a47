import { readFileSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';

export const projectRoot = join(__dirname, '../../..');

export const readProjectFile = (path) => readFileSync(join(projectRoot, path), 'utf8');

export const manifest = JSON.parse(readProjectFile('package.json'));

/** Each entry point, by the name that users import, with its built file. */
export const entryPoints = Object.entries<any>(manifest.exports)
  .map(([path, target]) => ({ name: posix.join(manifest.name, path), file: target.default ?? target }))
  .filter(({ file }) => file.endsWith('.js'));

export const filesUnder = (folder, ending) =>
  readdirSync(join(projectRoot, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

/** Found by their sources, as the build leaves behind the files of tests that have been renamed. */
export const builtTests = () =>
  ['test', 'samples']
    .flatMap((folder) => filesUnder(folder, '.test.ts'))
    .map((path) => join(projectRoot, 'dist', path.replace(/ts$/, 'js')));

export const pages = ['README.md', ...filesUnder('docs', '.md'), ...filesUnder('samples', '.md')];

/** The fenced blocks of a Markdown file. One that opens with a comment such as `// src/app.ts` is that `file`. */
export function blocksOf(path) {
  const text = readProjectFile(path);
  return [...text.matchAll(/^ *```(\w*)\n([^]*?)^ *```/gm)].map(({ 1: language, 2: code, index }) => ({
    language,
    code,
    file: /^\/\/ ([\w/.-]*\.\w+)\n/.exec(code)?.[1],
    section: [...text.slice(0, index).matchAll(/^## (.*)$/gm)].at(-1)?.[1],
    line: text.slice(0, index).split('\n').length,
  }));
}

/** The TypeScript blocks of a Markdown file, each with the line of its fence. */
export const codeBlocksOf = (path) => blocksOf(path).filter(({ language }) => /^(ts|typescript)$/.test(language));

/** What an example says that it prints: each comment that stands on a line of its own. */
export const promisedOutputOf = (code) =>
  [...code.matchAll(/^ *\/\/ (.*)$/gm)].map((match) => `${match[1]}\n`).join('');
