import type * as BullMQ from 'bullmq';
import { loadPeer } from '../load-peer';

export const bullmq = loadPeer<typeof BullMQ>('cqs-pipeline/bullmq', 'bullmq ioredis', () => {
  // BullMQ would miss its driver only once it connects, and tell no one but an event listener.
  require('ioredis');
  return require('bullmq');
});
