import { loadPeer } from '../../load-peer';

const OWNER = 'postgresTransactions().pool';

/** Loaded only when needed, so that a program on PGlite without an ORM can do without pg. */
export const loadPg = (): typeof import('pg') => loadPeer(OWNER, 'pg', () => require('pg'));

export const loadPgValues = (): { prepareValue(value: unknown): unknown } =>
  loadPeer(OWNER, 'pg', () => require('pg/lib/utils.js'));
