import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { folderOf, launch, onSparePort } from './server-process';

export const redisFolder = folderOf('redis-server');

/** Starts a Redis that saves nothing, unless the arguments say so. Its folder and its port outlive a restart. */
export async function startRedis(args: string[] = []) {
  const folder = await mkdtemp(join(tmpdir(), 'cqs-pipeline-redis-'));
  const remove = () => rm(folder, { recursive: true, force: true });
  const run = (port) =>
    launch(
      join(redisFolder!, 'redis-server'),
      ['--bind', '127.0.0.1', '--port', String(port), '--dir', folder, '--save', '', ...args],
      { folder, ready: /Ready to accept connections/ },
    );
  try {
    const first = await onSparePort(async (port) => ({ port, running: await run(port) }));
    const { port } = first;
    let { running } = first;
    return {
      url: `redis://127.0.0.1:${port}`,
      connection: { host: '127.0.0.1', port },
      /** By default it dies at once, as in a crash. SIGTERM lets it shut down. */
      stop: (signal: NodeJS.Signals = 'SIGKILL') => running.stop(signal),
      start: async () => void (running = await run(port)),
      /** While it is frozen, connections stay open and nothing answers. */
      freeze: () => void process.kill(running.pid, 'SIGSTOP'),
      thaw: () => void process.kill(running.pid, 'SIGCONT'),
      close: () => running.stop('SIGKILL').then(remove),
    };
  } catch (error) {
    await remove();
    throw error;
  }
}

/** The Redis of TEST_REDIS_URL, which others may be using. */
export function givenRedis(url: string) {
  const { hostname, port, username, password, pathname, protocol } = new URL(url);
  const connection = {
    host: hostname,
    port: Number(port || 6379),
    username: decodeURIComponent(username) || undefined,
    password: decodeURIComponent(password) || undefined,
    db: Number(pathname.slice(1)),
    tls: protocol === 'rediss:' ? {} : undefined,
  };
  return { url, connection, close: async () => {} };
}
