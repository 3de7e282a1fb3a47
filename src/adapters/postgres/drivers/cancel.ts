import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PoolConfig } from 'pg';

/** What a connected client of pg knows of its server process. pg-native knows none of it. */
export interface Backend {
  readonly host?: string;
  readonly port?: number;
  readonly processID?: number;
  readonly secretKey?: number;
  readonly readyForQuery?: boolean;
}

const CANCEL_REQUEST = 80_877_102;
const PATIENCE_MS = 5000;
const PAUSES_MS = [5, 50, 250];

/**
 * Stops the client's statement as best it can, and never rejects. Closing a connection does not stop its statement,
 * which would keep the transaction's locks. Keep the client open until this resolves: PgBouncer drops a request whose
 * client has gone.
 */
export async function cancelStatement(backend: Backend, settings: PoolConfig | undefined): Promise<void> {
  // The server ignores a request that overtakes its statement, so it is repeated.
  for (const pause of PAUSES_MS) {
    if (!(await sendRequest(backend, settings?.stream).catch(() => false))) return;
    if (!backend.readyForQuery) await sleep(pause);
    if (backend.readyForQuery) return;
  }
}

/** Gives whether the server took it. pg's own `cancel` needs a query object, and tells nobody when it is done. */
async function sendRequest(backend: Backend, stream: PoolConfig['stream']): Promise<boolean> {
  const { host, port, processID, secretKey } = backend;
  if (!host || !port || typeof processID !== 'number' || typeof secretKey !== 'number') return false;
  const request = Buffer.alloc(16);
  [request.length, CANCEL_REQUEST, processID, secretKey].forEach((field, at) => request.writeInt32BE(field, at * 4));

  // With a stream of the pool's own, as a cloud's connector gives, the host may be another server or none.
  const socket = (stream ? stream() : new Socket()) as Socket;
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      timer = setTimeout(resolve, PATIENCE_MS, false);
      socket.on('error', reject).once('close', () => resolve(true));
      socket.once('connect', () => socket.resume().write(request));
      if (host.startsWith('/')) socket.connect(`${host}/.s.PGSQL.${port}`);
      else socket.connect(port, host);
    });
  } finally {
    clearTimeout(timer);
    socket.destroy();
  }
}
