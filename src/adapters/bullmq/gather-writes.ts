import type { Socket } from 'node:net';
import type { RedisClient } from 'bullmq';

/** With more in one write, Redis and this process would take turns, and not work at the same time. */
const MOST_BYTES = 4096;

/**
 * Lets the commands of this tick leave in few writes. Otherwise each costs a system call, here and in Redis, which is
 * more than a job's trip through the bus. Their order and their replies are as before.
 * ioredis does not document `stream`, so a client that lacks it, as a cluster does, is left to write as it would.
 */
export function gatherWrites(client: RedisClient | undefined): void {
  const socket = (client as { stream?: Socket } | undefined)?.stream;
  if (socket?.writableCorked === 0) {
    socket.cork();
    process.nextTick(() => socket.uncork());
  } else if (socket?.writableCorked === 1 && socket.writableLength >= MOST_BYTES) {
    socket.uncork();
    socket.cork();
  }
}
