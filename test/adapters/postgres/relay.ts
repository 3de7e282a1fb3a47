import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';

/** A line to the test's server, which can be cut once the server has answered a statement. */
export async function startRelay(serverUrl: string) {
  const target = new URL(serverUrl);
  const sockets = new Set<Socket>();
  let fatal: string | undefined;
  const relay = createServer((near) => {
    const far = connect(Number(target.port), target.hostname);
    let isDoomed = false;
    for (const socket of [near, far]) {
      sockets.add(socket.setNoDelay());
      socket.on('error', () => {}).on('close', () => (near.destroy(), far.destroy()));
    }
    near.on('data', (data) => {
      if (fatal && data.includes(fatal)) [isDoomed, fatal] = [true, undefined];
      far.write(data);
    });
    far.on('data', (data) => (isDoomed ? near.destroy() : near.write(data)));
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  return {
    url: Object.assign(new URL(serverUrl), { hostname: '127.0.0.1', port: (relay.address() as any).port }).href,
    cutAfter: (statement: string) => void (fatal = statement),
    close() {
      for (const socket of sockets) socket.destroy();
      return once(relay.close(), 'close');
    },
  };
}
