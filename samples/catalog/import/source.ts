import { existsSync } from 'node:fs';
import { readRecords, type SourceRecord } from './records';

/** The records at the path that was typed or, without one, under node_modules. It throws if there are none. */
export function recordsToImport(typed: string | undefined): SourceRecord[] {
  // npm runs scripts in the package's root, wherever the command was typed.
  if (typed !== undefined) process.chdir(process.env.INIT_CWD ?? '.');
  const path = typed ?? 'node_modules';
  if (!existsSync(path)) throw new Error(`There is no file or folder ${path}.`);
  const records = [...readRecords(path)];
  if (records.length === 0) throw new Error(`${path} holds no package manifest, and no JSON or JSON Lines record.`);
  return records;
}
