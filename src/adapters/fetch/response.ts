import { Readable } from 'node:stream';
import type { Answer } from '../../http';

export function responseOf({ status, headers, body, bytes }: Answer, method: string): Response {
  // A server may add to the headers that it is given, and those of an answer are shared.
  const init = { status, headers: headersOf(headers) };
  if (method === 'HEAD') return new Response(null, init);
  if (bytes instanceof Readable) return new Response(webStreamOf(bytes), init);
  return new Response((bytes as Uint8Array<ArrayBuffer> | undefined) ?? JSON.stringify(body), init);
}

function headersOf(headers: Answer['headers']): Record<string, string> | [string, string][] {
  if (!Object.values(headers).some(Array.isArray)) return { ...headers } as Record<string, string>;
  return Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().map((one): [string, string] => [name, one]),
  );
}

/** `Readable.toWeb` reads thousands of chunks ahead, and on Node 20 may throw once it is cancelled. */
function webStreamOf(bytes: Readable): ReadableStream<Uint8Array> {
  const chunks = bytes[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(stream) {
      const { done, value } = await chunks.next();
      if (done) stream.close();
      else stream.enqueue(value);
    },
    cancel: () => void bytes.destroy(),
  });
}
