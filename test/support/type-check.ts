import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { entryPoints, projectRoot } from './project';

/**
 * Checks files, given as path and text, under the source's own strict settings. Gives each file's errors.
 * `compiler` is a package: `typescript-7`, which is the quicker, or `typescript`.
 */
export function typeCheck(files: Map<string, string>, compiler = 'typescript-7') {
  const folder = mkdtempSync(join(projectRoot, 'dist/type-check-'));
  try {
    for (const [path, text] of [...files, ['tsconfig.json', JSON.stringify(configFor(files))]]) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    const tsc = join(dirname(require.resolve(`${compiler}/package.json`)), 'bin/tsc');
    const { stdout, stderr } = spawnSync(process.execPath, [tsc, '--pretty', 'false'], {
      cwd: folder,
      encoding: 'utf8',
    });
    return errorsByFile(stdout + stderr, files);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function configFor(files) {
  const sourceOf = (built) => join(projectRoot, built.replace('dist/', '').replace(/js$/, 'ts'));
  return {
    extends: join(projectRoot, 'tsconfig.json'),
    compilerOptions: {
      noEmit: true,
      declaration: false,
      moduleDetection: 'force',
      types: ['node', 'reflect-metadata', 'mocha'],
      paths: Object.fromEntries(entryPoints.map(({ name, file }) => [name, [sourceOf(file)]])),
    },
    files: [...files.keys()],
    include: [join(projectRoot, 'src/**/*.d.ts')],
  };
}

function errorsByFile(output, files) {
  const errors = new Map([...files.keys()].map((path) => [path, []]));
  for (const error of output.split(/\n(?! )/).filter(Boolean)) {
    const [, path, line, text] = /^(.+?)\((\d+),\d+\): error ([^]*)/.exec(error) ?? [];
    if (!errors.has(path)) throw new Error(`The compiler failed outside the given files:\n${error}`);
    errors.get(path).push(`line ${line}: ${text}`);
  }
  return errors;
}
