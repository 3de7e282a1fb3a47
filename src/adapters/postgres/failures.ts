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

/**
 * The server ends or refuses the session: a connection exception, a shutdown, a session's time limit, too many
 * clients. 08P01 is left out, as it also stands for a wrong number of values.
 */
const SESSION_ENDED = /^(080..|57P0[1235]|25P0[34]|53300)$/;
const NETWORK_FAILED = /^(ECONN|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|EAI_AGAIN)/;
/** pg gives these no code. */
const DRIVER_GAVE_UP = /^(Connection terminated|timeout exceeded when trying to connect)/;

export function isDisconnection(error: unknown): boolean {
  const { code = '', message = '' } = Object(error) as { code?: string; message?: string };
  return sqlStateOf(error) ? SESSION_ENDED.test(code) : NETWORK_FAILED.test(code) || DRIVER_GAVE_UP.test(message);
}

export const contention = (cause: unknown): TransientError =>
  new TransientError('The command clashed with another, and was rolled back.', { cause });

export const unavailable = (cause: unknown): TransientError =>
  new TransientError('The database is unavailable for now.', { cause });

/** For a step that has changed nothing, and so can run again. */
export function rethrowAsTransient(error: unknown): never {
  throw isDisconnection(error) ? unavailable(error) : error;
}
