import { execFile, execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { chown, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Client } from 'pg';
import { oncePerRun } from './once-per-run';
import { folderOf, launch, onSparePort } from './server-process';

const DEBIAN = '/usr/lib/postgresql';
const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];

export const postgresFolder = folderOf(
  'initdb',
  versions.map((version) => join(DEBIAN, version, 'bin')),
);

/** PostgreSQL and PgBouncer refuse to run as root. */
export function unprivilegedUser() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

/** Starts an empty cluster, which does not wait for the disk. */
export async function startCluster() {
  const folder = await mkdtemp(join(tmpdir(), 'cqs-pipeline-postgres-'));
  const remove = () => rm(folder, { recursive: true, force: true });
  try {
    const user = unprivilegedUser();
    if (user) await chown(folder, user.uid, user.gid);
    await promisify(execFile)(
      join(postgresFolder!, 'initdb'),
      ['-D', folder, '-U', 'postgres', '--auth=trust', '--encoding=UTF8', '--locale=C', '--no-sync'],
      { cwd: folder, ...user },
    );
    return await onSparePort(async (port) => {
      const running = await launch(
        join(postgresFolder!, 'postgres'),
        ['-D', folder, '-h', '127.0.0.1', '-p', String(port), '-k', '', '-F', '-c', 'deadlock_timeout=100ms'],
        { folder, ready: /ready to accept connections/, user },
      );
      return {
        url: `postgres://postgres@127.0.0.1:${port}/postgres`,
        close: () => running.stop('SIGQUIT').then(remove),
      };
    });
  } catch (error) {
    await remove();
    throw error;
  }
}

const cluster = oncePerRun(startCluster);
const freshName = () => `test_${randomUUID().replaceAll('-', '')}`;

async function run(connectionString: string, statement: string) {
  const client = new Client({ connectionString });
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

/** A new database in the throwaway cluster of this run. */
export async function ownPostgres(hook: Mocha.Context) {
  const { url } = await cluster(hook);
  const database = freshName();
  await run(url, `CREATE DATABASE ${database}`);
  return { url: new URL(database, url).href };
}

/** A new schema in the database of TEST_DATABASE_URL, so that the tests touch no table but their own. */
export async function givenPostgres(given: string) {
  const schema = freshName();
  await run(given, `CREATE SCHEMA ${schema}`);
  const url = new URL(given);
  url.searchParams.set('options', `-c search_path=${schema}`);
  return { url: url.href, close: () => run(given, `DROP SCHEMA ${schema} CASCADE`) };
}
