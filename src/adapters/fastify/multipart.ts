import type { Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import { RequestError, bodyTooLarge, fromFramework, isUnread, malformedBody, valuesOf } from '../../http';
import type { Expected } from '../../http';
import { isRecord, type Data } from '../../input';

/** A field or a file, as `@fastify/multipart` gives it. */
interface Part {
  readonly type: 'field' | 'file';
  readonly fieldname: string;
  readonly mimetype: string;
  readonly value?: unknown;
  readonly valueTruncated?: boolean;
  readonly filename?: string;
  readonly file?: Readable & { readonly truncated: boolean };
  /** All parts of the form, which nothing that a client has sent can lead back to. */
  readonly fields: unknown;
  toBuffer(): Promise<Buffer<ArrayBuffer>>;
}

/** What `@fastify/multipart` adds to a request. */
interface MultipartRequest {
  isMultipart?(): boolean;
  parts(options?: object): AsyncIterable<Part>;
}

/** The form's fields and files, if `@fastify/multipart` has left them unread or has put its parts in the body. */
export function multipartOf(request: FastifyRequest, expected: Expected): Promise<Data> | undefined {
  const multipart = request as unknown as MultipartRequest;
  if (!multipart.isMultipart?.()) return undefined;
  const { body, raw, routeOptions } = request;
  if (isRecord(body)) {
    const parts = Object.values(body).flatMap((part) => (Array.isArray(part) ? Object.values(part) : [part]));
    return parts.every((part) => (part as Part | null)?.fields === body) ? formOf(parts, Infinity) : undefined;
  }
  if (!isUnread(raw)) return undefined;
  const { multipartOptions } = routeOptions.config as { multipartOptions?: object };
  // The plugin's limits are meant for uploads, and would let any other route be sent a gigabyte.
  const limit = expected.takesFiles ? Infinity : routeOptions.bodyLimit;
  return formOf(whole(multipart.parts(multipartOptions), raw), limit);
}

/** Older versions of the plugin end without an error where a form lacks its last line, and drop the last field. */
async function* whole(parts: AsyncIterable<Part>, raw: FastifyRequest['raw']): AsyncIterable<Part> {
  const lastLine = `--${/boundary="?([^";]*)/i.exec(raw.headers['content-type']!)?.[1]?.trim()}--`;
  let tail = Buffer.alloc(0);
  let isWhole = false;
  raw.on('data', (chunk: Buffer) => {
    const seen = Buffer.concat([tail, chunk]);
    isWhole ||= seen.includes(lastLine);
    tail = seen.subarray(-lastLine.length);
  });
  yield* parts;
  if (!isWhole) throw new Error('The form has no end.');
}

async function formOf(parts: AsyncIterable<Part> | Iterable<Part>, limit: number): Promise<Data> {
  const entries: [string, unknown][] = [];
  let size = 0;
  try {
    for await (const part of parts) {
      const value = part.type === 'file' && part.value === undefined ? await fileOf(part) : part.value;
      size += value instanceof File ? value.size : (JSON.stringify(value)?.length ?? 0);
      if (part.valueTruncated || part.file?.truncated || size > limit) throw bodyTooLarge();
      entries.push([part.fieldname, value]);
    }
  } catch (error) {
    const refusal = fromFramework(error);
    throw refusal instanceof RequestError && refusal.status === 413 ? refusal : malformedBody('form', error);
  }
  return valuesOf(entries);
}

async function fileOf(part: Part): Promise<File> {
  return new File([await part.toBuffer()], part.filename ?? '', { type: part.mimetype });
}
