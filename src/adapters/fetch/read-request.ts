import { ConfigurationError, InvalidInputError } from '../../errors';
import { bodyTooLarge, formatOf, malformedBody, unsupportedMediaType, valuesOf, type Body } from '../../http';

const utf8 = new TextDecoder('utf-8', { fatal: true });

export async function readBody(request: Request, limit: number): Promise<Body | undefined> {
  if (request.bodyUsed) {
    throw new ConfigurationError('The body was read before it reached the route. Let that code read request.clone().');
  }
  if (Number(request.headers.get('content-length')) > limit) throw bodyTooLarge();
  const bytes = request.body && (await bytesOf(request.body, limit));
  if (!bytes?.length) return undefined;

  const contentType = request.headers.get('content-type') ?? '';
  const format = formatOf(contentType);
  if ((request.headers.get('content-encoding') ?? 'identity') !== 'identity') throw unsupportedMediaType();
  try {
    if (format === 'json') return { format, value: JSON.parse(utf8.decode(bytes)) };
    const form = await new Response(bytes, { headers: { 'content-type': contentType } }).formData();
    return { format, value: valuesOf(form) };
  } catch (error) {
    throw malformedBody(format, error);
  }
}

/** It counts as it reads, since a body need not declare its length. */
async function bytesOf(stream: ReadableStream<Uint8Array>, limit: number): Promise<Buffer<ArrayBuffer>> {
  // One growing buffer, so that a body in tiny chunks holds no more memory than any other.
  let bytes = Buffer.alloc(0);
  let length = 0;
  try {
    // Cancelling the stream would close the connection before the client has its answer.
    for await (const chunk of stream.values({ preventCancel: true })) {
      const start = length;
      length += chunk.length;
      if (length > limit) break;
      if (length > bytes.length) bytes = Buffer.concat([bytes], Math.min(limit, start + length));
      bytes.set(chunk, start);
    }
  } catch (cause) {
    throw new InvalidInputError('The body broke off.', { cause });
  }
  if (length > limit) throw bodyTooLarge();
  return bytes.subarray(0, length);
}
