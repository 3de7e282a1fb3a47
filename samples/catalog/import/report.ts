import { InvalidInputError, type Outcome, type PipelineError } from 'cqs-pipeline';
import type { SourceRecord } from './records';

/** Counts what became of each record, and shows progress if standard error is a terminal. */
export class ImportReport {
  saved = 0;
  refused = 0;
  private readonly placesByReason = new Map<string, string[]>();

  constructor(
    private readonly total: number,
    private readonly progress: { isTTY?: boolean; write(text: string): unknown } = process.stderr,
  ) {}

  add(record: SourceRecord, outcome: Outcome<unknown>): void {
    if (!outcome.ok) return this.refuse(record, reasonOf(outcome.error));
    this.saved++;
    this.showProgress();
  }

  refuse({ file, line }: SourceRecord, reason: string): void {
    const places = this.placesByReason.get(reason) ?? [];
    places.push(`${file}:${line}`);
    this.placesByReason.set(reason, places);
    this.refused++;
    this.showProgress();
  }

  /** The totals, then each reason, commonest first, with the places where it arose. */
  summary(placesPerReason = Infinity): string {
    const reasons = [...this.placesByReason].sort(([, a], [, b]) => b.length - a.length);
    const lines = reasons.flatMap(([reason, places]) => [
      `${String(places.length).padStart(5)} × ${reason}`,
      ...places.slice(0, placesPerReason).map((place) => `          ${place}`),
      ...(places.length > placesPerReason ? [`          and ${places.length - placesPerReason} more`] : []),
    ]);
    return [`${this.saved} saved, ${this.refused} refused`, ...lines].map(printable).join('\n');
  }

  private showProgress(): void {
    const done = this.saved + this.refused;
    if (this.progress.isTTY) this.progress.write(done < this.total ? `\r${done} of ${this.total}` : '\r\x1b[K');
  }
}

/** One issue for each property: a missing value breaks all its rules, and the first says enough. */
function reasonOf(error: PipelineError): string {
  if (!(error instanceof InvalidInputError)) return error.message;
  const byPlace = new Map<string, string>();
  for (const { path, message } of error.issues) {
    const within = path.slice(0, -1).map((key) => `${key}.`);
    if (!byPlace.has(path.join('.'))) byPlace.set(path.join('.'), within.join('') + message);
  }
  return [...byPlace.values()].join('; ');
}

/** File names and scraps of bad JSON come from outside, and must not steer the terminal. */
function printable(line: string): string {
  return line.replace(/\p{Cc}/gu, ' ');
}
