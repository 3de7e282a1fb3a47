import { once } from 'node:events';
import { Readable, Transform, pipeline } from 'node:stream';

/** Node's streams, web streams and async generators all are. */
export function isStream(value: unknown): value is AsyncIterable<unknown> {
  return typeof (value as AsyncIterable<unknown> | null | undefined)?.[Symbol.asyncIterator] === 'function';
}

/**
 * Gives the bytes once the first have come, so that a source which fails at once, as a missing file does, can still be
 * answered with an error. `onBreak` hears of a later failure. Destroying the result ends the source.
 */
export async function started(
  source: AsyncIterable<unknown>,
  signal: AbortSignal,
  onBreak: (error: unknown) => void,
): Promise<Readable> {
  const bytes = new Transform({
    writableObjectMode: true,
    writableHighWaterMark: 1,
    transform(chunk: unknown, _encoding, done) {
      if (typeof chunk === 'string' || chunk instanceof Uint8Array) done(null, chunk);
      else done(new TypeError('A stream in an answer must give text or bytes.'));
    },
  });
  const readable = asReadable(source);
  let isAnswered = false;
  pipeline(readable, bytes, (error) => {
    const isAbandoned = error?.code === 'ERR_STREAM_PREMATURE_CLOSE' || error?.code === 'ABORT_ERR';
    if (error && isAnswered && !isAbandoned) onBreak(error);
  });
  try {
    await once(bytes, 'readable', { signal });
    if (bytes.errored) throw bytes.errored;
  } catch (error) {
    bytes.destroy();
    throw error;
  }
  isAnswered = true;
  return bytes;
}

/** Ends a source that will not be sent, so that it holds no file or connection. */
export function discard(source: unknown): void {
  if (source instanceof ReadableStream && source.locked) return;
  if (isStream(source))
    asReadable(source)
      .on('error', () => {})
      .destroy();
}

function asReadable(source: AsyncIterable<unknown>): Readable {
  if (source instanceof Readable) return source;
  // Unlike the iterator of a web stream, this can cancel a read that is waiting.
  if (source instanceof ReadableStream)
    return Readable.fromWeb(source as never, { objectMode: true, highWaterMark: 1 });
  return Readable.from(source);
}
