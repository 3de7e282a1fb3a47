import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';

/** The first of these folders, or of the PATH, that holds the program. */
export function folderOf(program: string, others: string[] = []) {
  return [...(process.env.PATH ?? '').split(delimiter), ...others].find((folder) => existsSync(join(folder, program)));
}

/** Below the ports that outgoing connections get, so that none takes it while its server is stopped. */
async function sparePort(): Promise<number> {
  const port = randomInt(15_000, 32_000);
  const probe = createServer().listen(port, '127.0.0.1');
  try {
    await once(probe, 'listening');
  } catch (error) {
    if (error.code === 'EADDRINUSE') return sparePort();
    throw error;
  }
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

/** Another test run may take the port between the probe and the start. */
export async function onSparePort<T>(start: (port: number) => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await start(await sparePort());
    } catch (error) {
      if (attempt === 3 || !/already in use/i.test(error.message)) throw error;
    }
  }
}

/** Its input ends without a line only if the tests die, even by SIGKILL. It then cleans up in their place. */
const WATCHDOG = 'read -r _ || { kill -QUIT "$1"; sleep 1; rm -rf "$2"; }';

/** Starts a server and waits until its own log says that it is ready, so that no stranger on the port can pass for it. */
export async function launch(program: string, args: string[], { folder, ready, user = {} }) {
  const server = spawn(program, args, { cwd: folder, stdio: ['ignore', 'pipe', 'pipe'], ...user });
  await once(server, 'spawn');
  const watchdog = spawn('sh', ['-c', WATCHDOG, 'watchdog', String(server.pid), folder], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const ended = Promise.all([once(server, 'close').then(() => watchdog.stdin.end('\n')), once(watchdog, 'exit')]);

  let log = '';
  await new Promise((resolve, reject) => {
    const read = (chunk) => ready.test((log = log.slice(-4000) + chunk)) && resolve(undefined);
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    ended.then(() => reject(new Error(`${program} ended before it was ready:\n${log}`)));
  });
  return {
    pid: server.pid!,
    async stop(signal: NodeJS.Signals) {
      server.kill(signal);
      await ended;
    },
  };
}
