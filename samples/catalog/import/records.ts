import { readFileSync } from 'node:fs';
import { decode } from './decode';
import { filesAt } from './files';
import { inputFrom } from './manifest';
import { lineBreaksIn, splitRecords, type Piece } from './split';

/** Input for `SaveComponent`, or why there is none. */
export type SourceRecord = { file: string; line: number } & ({ input: unknown } | { problem: string });

/** Every record of a folder, a JSON file or a JSON Lines file. It never throws: what is unreadable is a record too. */
export function* readRecords(path: string): Generator<SourceRecord> {
  for (const file of filesAt(path)) yield* recordsIn(file);
}

function recordsIn(file: string): SourceRecord[] {
  try {
    const { text, isDamaged } = decode(readFileSync(file));
    if (text.trim() === '') return [{ file, line: 1, problem: 'the file is empty' }];
    return splitRecords(text, /\.(jsonl|ndjson)$/i.test(file)).map((piece) =>
      isDamaged && piece.text.includes('\uFFFD')
        ? {
            file,
            line: lineAt(piece, piece.text.indexOf('\uFFFD')),
            problem: 'the text is not Unicode. Save it as UTF-8',
          }
        : parse(file, piece),
    );
  } catch (error) {
    return [{ file, line: 1, problem: `the file cannot be read: ${(error as Error).message}` }];
  }
}

function parse(file: string, piece: Piece): SourceRecord {
  try {
    return { file, line: piece.line, input: inputFrom(JSON.parse(piece.text)) };
  } catch (error) {
    const [reason, position = 0] = (error as Error).message.split(/(?: in JSON)? at position (\d+)/);
    return { file, line: lineAt(piece, Number(position)), problem: `bad JSON: ${reason}` };
  }
}

function lineAt({ text, line }: Piece, position: number): number {
  return line + lineBreaksIn(text.slice(0, position));
}
