import { ConfigurationError } from '../errors';

/**
 * The oldest version of each optional peer that its adapter works with. The ranges in package.json are all `*`, because
 * npm enforces a range on every project that has the package, even one that never loads the adapter.
 */
export const OLDEST_PEERS = {
  '@electric-sql/pglite': '0.5.17',
  '@nestjs/core': '11.0.0',
  '@opentelemetry/api': '1.7.0',
  bullmq: '5.81.0',
  express: '4.18.2',
  fastify: '4.28.1',
  ioredis: '5.11.0',
  pg: '8.11.0',
  'pg-boss': '12.40.0',
} as const;

type Peer = keyof typeof OLDEST_PEERS;

/** Loads an optional peer, or says what to install. The caller writes the `require`, so that bundlers see it. */
export function loadPeer<Module>(entryPoint: string, packages: string, load: () => Module): Module {
  try {
    return load();
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw cause;
    throw new ConfigurationError(`${entryPoint} needs a package that is missing. Run: npm install ${packages}`, {
      cause,
    });
  }
}

/** The version in the manifest of a peer that its adapter does not load, and so may not find. */
export function versionIn(loadManifest: () => { version: string }): string | undefined {
  try {
    return loadManifest().version;
  } catch {
    return undefined;
  }
}

/** Throws if the version is older than the adapter needs. One that could not be read, as in some bundles, passes. */
export function checkPeerVersion(entryPoint: string, peer: Peer, version: string | undefined): void {
  if (version === undefined) return;
  const isOlder = version.localeCompare(OLDEST_PEERS[peer], 'en', { numeric: true }) < 0;
  if (isOlder) throw peerTooOld(entryPoint, peer, version);
}

/** The error for a peer that is too old. An adapter throws it itself where only a missing feature shows the age. */
export function peerTooOld(entryPoint: string, peer: Peer, version = 'an older one'): ConfigurationError {
  return new ConfigurationError(
    `${entryPoint} needs ${peer} ${OLDEST_PEERS[peer]} or later, but ${version} is installed. ` +
      `Run: npm install ${peer}@latest`,
  );
}
