import type { Socket } from 'node:net';
import type { RedisClient } from 'bullmq';

/**
 * Lets the commands of this tick leave in one write. Otherwise each costs a system call, here and in Redis, which is
 * more than a job's trip through the bus. Their order and their replies are as before.
 * ioredis does not document `stream`, so a client that lacks it, as a cluster does, is left to write as it would.
 */
export function gatherWrites(client: RedisClient | undefined): void {
  const socket = (client as { stream?: Socket } | undefined)?.stream;
  if (socket?.writableCorked !== 0) return;
  socket.cork();
  process.nextTick(() => socket.uncork());
}
