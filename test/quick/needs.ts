import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** What starts a child process or a database. The test servers are child processes too. */
const SLOW_PACKAGES =
  /^((node:)?(child_process|cluster)|esbuild|typescript|playwright-core|@electric-sql\/pglite)($|\/)/;

const WEB_SERVERS = /^(express|fastify|@nestjs\/platform-\w+)$/;

export const needsProcessOrDatabase = (file: string) => importsAny(file, SLOW_PACKAGES);

export const needsProcessOrServer = (file: string) => needsProcessOrDatabase(file) || importsAny(file, WEB_SERVERS);

/** Whether a built test reaches into src, whose files the published package has joined. */
export const needsPrivateNames = (file: string) => importsAny(file, /\.\.\/src($|\/)/);

/** Whether a built file has an import that matches, itself or through other files of the project. */
function importsAny(file: string, pattern: RegExp, seen = new Set<string>()): boolean {
  if (seen.has(file)) return false;
  seen.add(file);
  return [...readFileSync(file, 'utf8').matchAll(/\b(?:require|import)\(["']([^"']+)["']\)/g)].some(([, specifier]) => {
    if (pattern.test(specifier)) return true;
    if (!specifier.startsWith('.')) return false;
    const path = join(dirname(file), specifier);
    const imported = [`${path}.js`, join(path, 'index.js'), path].find((one) => one.endsWith('.js') && existsSync(one));
    return imported !== undefined && importsAny(imported, pattern, seen);
  });
}
