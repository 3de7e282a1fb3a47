import { createHash } from 'node:crypto';
import { CanonicalWriter, type Reading } from './canonical';

/** Stands around the number of a file whose bytes are yet to be read. Canonical text has it nowhere else. */
const GAP = '\0';

/** SHA-256, in hex. */
export function digestOfText(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** The digest of the value's canonical text. It throws for a value whose state cannot be read in full. */
export function digestOf(value: unknown, reading: Reading = 'raw'): string {
  return digestOfText(new CanonicalWriter(reading).textOf(value));
}

/**
 * The digest of raw input, in which a file counts by its name, media type and bytes. Only files make it a promise:
 * all else is read before it returns.
 */
export function fingerprintOf(input: unknown): string | Promise<string> {
  const files: Blob[] = [];
  const text = new CanonicalWriter('raw', (file) => {
    // The time of the last change is left out, as a server sets it anew for each upload.
    const facts = JSON.stringify([(file as Partial<File>).name ?? null, file.type]);
    return `File[${facts},${GAP}${files.push(file) - 1}${GAP}]`;
  }).textOf(input);
  return files.length === 0 ? digestOfText(text) : digestWithFiles(text, files);
}

async function digestWithFiles(text: string, files: readonly Blob[]): Promise<string> {
  const digests: string[] = [];
  for (const file of files) {
    const hash = createHash('sha256');
    for await (const chunk of file.stream()) hash.update(chunk);
    digests.push(hash.digest('hex'));
  }
  const parts = text.split(GAP).map((part, at) => (at % 2 === 0 ? part : digests[Number(part)]));
  return digestOfText(parts.join(''));
}
