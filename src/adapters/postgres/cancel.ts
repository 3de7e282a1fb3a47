import { connect } from 'node:net';

/** What a connected client of pg knows of its server process. pg-native knows none of it. */
export interface Backend {
  readonly host?: string;
  readonly port?: number;
  readonly processID?: number;
  readonly secretKey?: number;
}

const CANCEL_REQUEST = 80_877_102;
const PATIENCE_MS = 5000;

/**
 * Sends the protocol's CancelRequest, as best it can. Closing a connection does not stop its statement, which would
 * keep the transaction's locks. pg's own `cancel` takes a query object, which its promise API never gives.
 */
export function cancelStatement({ host, port, processID, secretKey }: Backend): void {
  if (!host || !port || typeof processID !== 'number' || typeof secretKey !== 'number') return;
  const request = Buffer.alloc(16);
  [request.length, CANCEL_REQUEST, processID, secretKey].forEach((field, at) => request.writeInt32BE(field, at * 4));
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  socket.on('error', () => {});
  socket.setTimeout(PATIENCE_MS, () => socket.destroy());
  socket.resume().write(request);
}
