import { ConfigurationError } from '../../errors';
import { optionProblems, type OptionCheck } from '../../options';
import { checkedHeader } from './checked-header';
import { setCookieOf, type Cookie } from './cookies';

/** What a route's `respond` gives. Whatever it leaves out stays as it would be without `respond`. */
export interface Reply {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string | number | readonly string[] | undefined>>;
  /** By name. Text is short for `{ value }`, and `null` removes the cookie. */
  readonly cookies?: Readonly<Record<string, Cookie | string | null>>;
  /** Where the client is sent, with no body. The status is then 303 by default. */
  readonly redirect?: string | URL;
  /**
   * In place of the result. A `File`, bytes and a stream are sent as they are, and so is text if `headers` has a
   * `content-type`. Anything else is JSON.
   */
  readonly body?: unknown;
}

const aRecord: OptionCheck = [
  'a plain object',
  (value) => typeof value === 'object' && value !== null && !(Symbol.iterator in value),
];
const CHECKS: Record<keyof Reply, OptionCheck> = {
  status: ['a status from 200 to 599', (value) => typeof value === 'number' && /^[2-5]\d\d$/.test(String(value))],
  headers: aRecord,
  cookies: aRecord,
  redirect: ['a URL or a path', (value) => typeof value === 'string' || value instanceof URL],
  body: ['anything', () => true],
};

/** All headers that a reply asks for. It throws if the reply makes no sense. */
export function headersOfReply(reply: Reply): Record<string, string | string[]> {
  const owner = 'What "respond" gave';
  const problems = optionProblems(owner, reply, CHECKS);
  // An object with no keys of its own, such as a Response, would pass for a reply that asks for nothing.
  if (problems.length === 0 && Object.prototype.toString.call(reply) !== '[object Object]') {
    problems.push(`${owner} is no plain object. To send a file or a stream, give { body }.`);
  }
  if (problems.length > 0) throw new ConfigurationError(problems);

  const given = Object.entries(reply.headers ?? {}).filter(([, value]) => value !== undefined);
  const headers = Object.fromEntries(given.map(([name, value]) => checkedHeader(name, value)));
  const cookies = Object.entries(reply.cookies ?? {}).map(([name, cookie]) => setCookieOf(name, cookie));
  if (cookies.length > 0) headers['set-cookie'] = [headers['set-cookie'] ?? [], cookies].flat();
  if (reply.redirect !== undefined) headers.location = String(reply.redirect).replace(/[^!-~]+|\\/g, percentEncoded);
  return headers;
}

/** The headers that go with a file. One with a name is a download, so that no upload runs as a page of the app. */
export function headersOfFile(file: Blob): Record<string, string> {
  const headers = { 'content-type': file.type || 'application/octet-stream', 'content-length': String(file.size) };
  if (!(file instanceof File)) return headers;
  const plain = file.name.replace(/[^ -~]|["%\\]/gu, '_');
  const exact = plain === file.name ? '' : `; filename*=UTF-8''${file.name.replace(/[^\w.-]+/g, percentEncoded)}`;
  return { ...headers, 'content-disposition': `attachment; filename="${plain}"${exact}` };
}

function percentEncoded(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
}
