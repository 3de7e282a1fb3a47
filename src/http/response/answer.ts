import type { Readable } from 'node:stream';

/** By lower-case name. */
export type AnswerHeaders = Readonly<Record<string, string | string[]>>;

/** A response, for a framework to write. */
export interface Answer {
  readonly status: number;
  readonly headers: AnswerHeaders;
  /** Plain data for JSON, or nothing. */
  readonly body: unknown;
  /** In place of `body`: what is sent as it is. Whoever does not send a stream must destroy it. */
  readonly bytes?: Uint8Array | Readable;
}

/** Those of a result as JSON that no route has added to. */
export const JSON_HEADERS: AnswerHeaders = { 'content-type': 'application/json; charset=utf-8' };

/** Nobody receives it. The status is the one that access logs use for a client that has left. */
export const CLIENT_GONE: Answer = { status: 499, headers: {}, body: undefined };

/** Middleware that sets one of these before it refuses knows more than the route does. */
const SET_BY_REFUSERS: ReadonlySet<string> = new Set(['www-authenticate', 'retry-after', 'allow']);

/** The headers to write, given those that the response has. A `set-cookie` among them adds to the response's. */
export function headersToSet({ status, headers }: Answer, current: (name: string) => unknown): AnswerHeaders {
  if (status < 400) return headers;
  const stays = (name: string): boolean => SET_BY_REFUSERS.has(name) && current(name) !== undefined;
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !stays(name)));
}
