import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** What starts a child process or a database. The test servers are child processes too. */
const SLOW_PACKAGES =
  /^((node:)?(child_process|cluster)|esbuild|typescript|playwright-core|@electric-sql\/pglite)($|\/)/;

/** Whether a built file imports a slow package, itself or through other files of the project. */
export function needsProcessOrDatabase(file: string, seen = new Set<string>()): boolean {
  if (seen.has(file)) return false;
  seen.add(file);
  return [...readFileSync(file, 'utf8').matchAll(/\b(?:require|import)\(["']([^"']+)["']\)/g)].some(([, specifier]) => {
    if (!specifier.startsWith('.')) return SLOW_PACKAGES.test(specifier);
    const path = join(dirname(file), specifier);
    const imported = [`${path}.js`, join(path, 'index.js'), path].find((one) => one.endsWith('.js') && existsSync(one));
    return imported !== undefined && needsProcessOrDatabase(imported, seen);
  });
}
