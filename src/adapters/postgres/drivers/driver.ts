import type { Pool, QueryConfig, Submittable } from 'pg';
import type { LazySignal } from '../../../async';
import type { Reply } from '../clients';

/** A call's signal as its context holds it, so that none is made only to be listened to. */
export type Signal = AbortSignal | LazySignal | undefined;

/** A text is answered in the driver's own way. pg's config object is answered as pg would, on PGlite too. */
export type Statement = string | (QueryConfig & { readonly rowMode?: 'array' }) | Submittable;

/** A connection that one holder has to itself. */
export interface Connection {
  /** True once the driver has seen it break. */
  readonly isLost: boolean;
  query(statement: Statement, values?: unknown[]): Promise<Reply>;
  /** Rejects the running statement with the reason and stops it on the server, at the cost of the connection. */
  interrupt(reason: unknown): void;
  /** One that is not known to be clean is closed, which rolls back whatever is open on it. */
  release(isClean: boolean): unknown;
}

/** pg or PGlite, behind one interface. Whatever waits for a connection is given up once its signal has aborted. */
export interface Driver {
  /** The pool of pg, if that is what it drives. */
  readonly pool: Pool | undefined;
  connect(signal?: Signal): Promise<Connection>;
  /** Runs one statement outside any transaction. Its errors are the driver's own, or the signal's reason. */
  query(statement: Statement, values?: unknown[], signal?: Signal): Promise<Reply>;
}

export const isSubmittable = (statement: unknown): statement is Submittable =>
  typeof (statement as Submittable)?.submit === 'function';
