import type * as PgBoss from 'pg-boss';
import { checkPeerVersion, loadPeer } from '../load-peer';

export const pgBoss = loadPeer<typeof PgBoss>('cqs-pipeline/pg-boss', 'pg-boss', () => {
  checkPeerVersion('cqs-pipeline/pg-boss', 'pg-boss', require('pg-boss/package.json').version);
  return require('pg-boss');
});
