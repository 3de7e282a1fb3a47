import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { checkPeerVersion, peerTooOld } from '../../load-peer';
import type { PGlite, Reply } from '../clients';

const ENTRY_POINT = 'cqs-pipeline/postgres';
const PEER = '@electric-sql/pglite';

export function checkInstalledPGlite(database: PGlite): void {
  checkPeerVersion(ENTRY_POINT, PEER, versionOf(database));
}

/** An instance does not know its version, and the copy that is installed here need not be the one that made it. */
function versionOf(database: PGlite): string | undefined {
  try {
    const load = createRequire(__filename);
    const entry = load.resolve(PEER);
    if (!(database instanceof load.cache[entry]!.exports.PGlite)) return undefined;
    return JSON.parse(readFileSync(join(dirname(entry), '../package.json'), 'utf8')).version;
  } catch {
    return undefined;
  }
}

/** For a bundle or an ES module, where only an answer shows the age. Without `command`, a rollback passes for a commit. */
export function checkReplyOfPGlite(reply: Reply): void {
  if (reply.command === undefined) throw peerTooOld(ENTRY_POINT, PEER);
}
