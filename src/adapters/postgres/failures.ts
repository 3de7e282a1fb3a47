import { TransientError } from '../../errors';

/** The SQLSTATE of an error that the server sent. Node's own errors have a `code` too, but no `severity`. */
export function sqlStateOf(error: unknown): string | undefined {
  const { severity, code } = Object(error) as { severity?: string; code?: string };
  return severity === undefined ? undefined : code;
}

/** A serialization failure or a deadlock. */
export function isContention(error: unknown): boolean {
  return /^(40001|40P01)$/.test(sqlStateOf(error) ?? '');
}

/** The server ends or refuses the session: a connection exception, a shutdown, a session's time limit, too many clients. */
const SESSION_ENDED = /^(080..|57P0[1235]|25P0[34]|53300)$/;
const PROTOCOL_VIOLATION = '08P01';
/** What PgBouncer would say again on any retry. */
const POOLER_REFUSED = /no such (database|user)|authentication|login rejected|config error|unsupported|SSL required/i;
const NETWORK_FAILED = /^(ECONN|EPIPE|ETIMEDOUT|E(HOST|NET)(UNREACH|DOWN)|EAI_AGAIN)/;
/** pg gives these no code. */
const DRIVER_GAVE_UP = /^(Connection terminated|timeout exceeded when trying to connect|Client .* is not queryable)/;

export function isDisconnection(error: unknown): boolean {
  const { code = '', message = '', routine, syscall } = Object(error) as Record<string, string | undefined>;
  const state = sqlStateOf(error);
  // PgBouncer has this one code for all. PostgreSQL, where it means a wrong number of values, names a routine.
  if (state === PROTOCOL_VIOLATION) return routine === undefined && !POOLER_REFUSED.test(message);
  if (state) return SESSION_ENDED.test(state);
  const isSocketGone = code === 'ENOENT' && syscall === 'connect';
  return isSocketGone || NETWORK_FAILED.test(code) || DRIVER_GAVE_UP.test(message);
}

/** pg's `query_timeout` has passed. The statement goes on running. */
export const isReadTimeout = (error: unknown): boolean => (error as Error)?.message === 'Query read timeout';

/** The stack of the server's error leads to a socket. Called from a promise's reaction, this gives it the code that waits. */
export function withCallersStack<T>(error: T): T {
  if (sqlStateOf(error) !== undefined) Error.captureStackTrace(error as object, withCallersStack);
  return error;
}

export const contention = (cause: unknown): TransientError =>
  new TransientError('The command clashed with another, and was rolled back.', { cause });

export const unavailable = (cause: unknown): TransientError =>
  new TransientError('The database is unavailable for now.', { cause });

/** For a step that has changed nothing, and so can run again. */
export function rethrowAsTransient(error: unknown): never {
  throw isDisconnection(error) ? unavailable(error) : error;
}
