import { isUtf8 } from 'node:buffer';
import { openAsBlob } from 'node:fs';
import type { Request } from 'express';
import { ConfigurationError } from '../../errors';
import { valuesOf, type Expected } from '../../http';
import type { Data } from '../../input';

/** What multer knows of a file. */
interface Upload {
  readonly fieldname: string;
  readonly originalname: string;
  readonly mimetype: string;
  readonly buffer?: Buffer<ArrayBuffer>;
  /** With `path`, where the storage is the disk. */
  readonly destination?: string;
  readonly path?: string;
}

/**
 * The files that multer has read, and that are the message's. Middleware may have dealt with a file: then it has put
 * something in its place in the body, or the message has no place for files.
 */
export function uploadsOf(request: Request, form: Data, expected: Expected): Upload[] {
  const { file, files } = request as { file?: Upload; files?: Upload[] | Record<string, Upload[]> };
  return [file ?? [], ...Object.values(files ?? {})].flat().filter(({ fieldname, originalname }) => {
    if (typeof originalname !== 'string' || (Object.hasOwn(form, fieldname) && form[fieldname] !== '')) return false;
    return expected.takesFiles || expected.declares(fieldname);
  });
}

/** The form with each upload as a `File`. */
export async function withUploads(form: Data, uploads: readonly Upload[]): Promise<Data> {
  const files = await Promise.all(uploads.map(async (upload) => [upload.fieldname, await fileOf(upload)] as const));
  return { ...form, ...valuesOf(files) };
}

async function fileOf({ fieldname, originalname, mimetype, buffer, destination, path }: Upload): Promise<File> {
  const bytes = buffer ?? (destination !== undefined && path !== undefined && (await openAsBlob(path)));
  if (bytes) return new File([bytes], asSent(originalname), { type: mimetype });
  throw new ConfigurationError(
    `multer has put the file ${JSON.stringify(fieldname)} neither in memory nor on disk. ` +
      'Use one of those storages, or let middleware put its address in request.body under that name.',
  );
}

/** Browsers send a file's name in UTF-8, and multer reads it as Latin-1 by default. */
function asSent(name: string): string {
  const bytes = Buffer.from(name, 'latin1');
  return bytes.toString('latin1') === name && isUtf8(bytes) ? bytes.toString() : name;
}
