import type * as BullMQ from 'bullmq';
import { checkPeerVersion, loadPeer } from '../load-peer';

export const bullmq = loadPeer<typeof BullMQ>('cqs-pipeline/bullmq', 'bullmq ioredis', () => {
  checkPeerVersion('cqs-pipeline/bullmq', 'ioredis', require('ioredis/package.json').version);
  checkPeerVersion('cqs-pipeline/bullmq', 'bullmq', require('bullmq/package.json').version);
  // BullMQ would miss its driver only once it connects, and tell no one but an event listener.
  require('ioredis');
  return require('bullmq');
});
