import { Readable } from 'node:stream';
import { publicDataOf } from '../../values';
import { JSON_HEADERS, type Answer } from './answer';
import { headersOfFile, headersOfReply, type Reply } from './reply';
import { discard, isStream, started } from './streams';

type Groups = readonly string[] | undefined;

/** What an answer needs to know of its route and its request. */
export interface Occasion {
  readonly status: number | undefined;
  readonly groups: Groups;
  readonly method: string;
  readonly signal: () => AbortSignal;
  /** Hears of a stream that fails once the answer has begun. */
  readonly onBreak: (error: unknown) => void;
}

const BYTES_TYPE = { 'content-type': 'application/octet-stream' };

/** Whether a status allows a body. */
export function allowsBody(status: number | undefined): boolean {
  return status !== 204 && status !== 205 && status !== 304;
}

/** A result as JSON. */
export function success(result: unknown, status: number | undefined, groups: Groups): Answer {
  const body = allowsBody(status) ? publicDataOf(result, groups) : undefined;
  if (body === undefined) return { status: status ?? 204, headers: {}, body };
  return { status: status ?? 200, headers: JSON_HEADERS, body };
}

/** A result as a route's `respond` shapes it. */
export async function shaped(
  result: unknown,
  respond: () => Reply | undefined | PromiseLike<Reply | undefined>,
  occasion: Occasion,
): Promise<Answer> {
  let content = result;
  try {
    const reply = (await respond()) ?? {};
    const isRedirect = reply.redirect !== undefined;
    if (Object.hasOwn(reply, 'body')) content = reply.body;
    const headers = headersOfReply(reply);
    const status = reply.status ?? (isRedirect ? 303 : occasion.status);
    const isSent = allowsBody(status) && !isRedirect;
    if (!isSent) discard(content);
    const answer = await answerWith(isSent ? content : undefined, 'content-type' in headers, { ...occasion, status });
    return { ...answer, headers: { ...answer.headers, ...headers } };
  } catch (error) {
    discard(content);
    throw error;
  }
}

async function answerWith(content: unknown, hasOwnType: boolean, occasion: Occasion): Promise<Answer> {
  const { status = 200, groups } = occasion;
  const sending = (bytes: Answer['bytes'], headers: Answer['headers']): Answer => ({
    status,
    headers,
    body: undefined,
    bytes,
  });
  if (content instanceof Blob) return sending(await bytesOf(content.stream(), occasion), headersOfFile(content));
  if (isStream(content)) return sending(await bytesOf(content, occasion), BYTES_TYPE);
  if (content instanceof Uint8Array) return sending(content, BYTES_TYPE);
  if (content instanceof ArrayBuffer) return sending(new Uint8Array(content), BYTES_TYPE);
  if (hasOwnType && typeof content === 'string') return sending(Buffer.from(content), {});
  return success(content, occasion.status, groups);
}

async function bytesOf(source: AsyncIterable<unknown>, { method, signal, onBreak }: Occasion): Promise<Readable> {
  const bytes = await started(source, signal(), onBreak);
  if (method !== 'HEAD') return bytes;
  bytes.destroy();
  return Readable.from([]);
}
