import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';

/**
 * The files to import: the path itself, or all that a folder holds at any depth. Within a package or a hidden folder
 * that is each `package.json`, and elsewhere each JSON or JSON Lines file.
 */
export function* filesAt(path: string, onlyManifests = false, seen = new Set<string>()): Generator<string> {
  const names = namesIn(path, seen);
  if (!names) return yield path;
  onlyManifests ||= names.includes('package.json');
  for (const name of names) {
    const child = join(path, name);
    const restricted = onlyManifests || name.startsWith('.');
    if (existsSync(child) && statSync(child).isDirectory()) yield* filesAt(child, restricted, seen);
    else if (restricted ? name === 'package.json' : /\.(json|jsonl|ndjson)$/i.test(name)) yield child;
  }
}

/** Nothing for what cannot be listed: the reader then takes it for a file, and says what is wrong with it. */
function namesIn(folder: string, seen: Set<string>): string[] | undefined {
  try {
    const names = readdirSync(folder).sort();
    // Links may lead to one folder twice, or in a circle.
    const real = realpathSync(folder);
    if (seen.has(real)) return [];
    seen.add(real);
    return names;
  } catch {
    return undefined;
  }
}
