import { chown, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { unprivilegedUser } from './postgres';
import { folderOf, launch, onSparePort } from './server-process';

export const pgBouncerFolder = folderOf('pgbouncer', ['/usr/sbin']);

/** Starts a PgBouncer in transaction mode, in front of one database of the throwaway cluster. */
export async function startPgBouncer(databaseUrl: string, settings: Record<string, string | number> = {}) {
  const { hostname, port: serverPort, pathname, username } = new URL(databaseUrl);
  const folder = await mkdtemp(join(tmpdir(), 'cqs-pipeline-pgbouncer-'));
  const remove = () => rm(folder, { recursive: true, force: true });
  try {
    const user = unprivilegedUser();
    if (user) await chown(folder, user.uid, user.gid);
    return await onSparePort(async (port) => {
      const own = { listen_addr: '127.0.0.1', listen_port: port, unix_socket_dir: '', auth_type: 'any' };
      const lines = [
        '[databases]',
        `${pathname.slice(1)} = host=${hostname} port=${serverPort} user=${username}`,
        '[pgbouncer]',
        ...Object.entries({ ...own, pool_mode: 'transaction', ...settings }).map((setting) => setting.join(' = ')),
      ];
      await writeFile(join(folder, 'pgbouncer.ini'), `${lines.join('\n')}\n`);
      const running = await launch(join(pgBouncerFolder!, 'pgbouncer'), ['pgbouncer.ini'], {
        folder,
        ready: /process up/,
        user,
      });
      return {
        url: `postgres://${username}@127.0.0.1:${port}${pathname}`,
        close: () => running.stop('SIGKILL').then(remove),
      };
    });
  } catch (error) {
    await remove();
    throw error;
  }
}
