import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { folderOf, launch, onSparePort } from './server-process';

export const mariadbFolder = folderOf('mariadbd', ['/usr/sbin']);

/** Starts an empty MariaDB with the database `test`, which does not wait for the disk. */
export async function startMariadb() {
  const folder = await mkdtemp(join(tmpdir(), 'cqs-pipeline-mariadb-'));
  const remove = () => rm(folder, { recursive: true, force: true });
  const common = [
    '--no-defaults',
    `--datadir=${join(folder, 'data')}`,
    `--user=${userInfo().username}`,
    '--innodb-log-file-size=8M',
    '--innodb-flush-log-at-trx-commit=0',
  ];
  try {
    await promisify(execFile)('mariadb-install-db', [...common, '--auth-root-authentication-method=normal']);
    return await onSparePort(async (port) => {
      const running = await launch(
        join(mariadbFolder!, 'mariadbd'),
        [...common, '--bind-address=127.0.0.1', `--port=${port}`, `--socket=${join(folder, 'socket')}`],
        { folder, ready: /ready for connections/ },
      );
      return { url: `mysql://root@127.0.0.1:${port}/test`, close: () => running.stop('SIGKILL').then(remove) };
    });
  } catch (error) {
    await remove();
    throw error;
  }
}
