import type { ParseOptions } from '../options';
import type { Settings } from '../plan/settings';
import { repeatsIn } from './repeats';

/** How many issues are reported. */
export const MAX_ISSUES = 100;

/** More are recorded than reported, because repeats and fallbacks drop out. */
const MAX_COMPLAINTS = 4 * MAX_ISSUES;

/** Counting repeats costs more than checking, so it is done only for input that turns out to have this many values. */
const READS_BEFORE_AUDIT = 200_000;

/** How many values input may repeat, unless ten times `maxItems` is more. */
const MOST_REPEATS = 1_000_000;

/** An issue without its place. Its message is made only if it is reported. */
export interface Complaint {
  readonly rule: string;
  readonly describe: (property: string) => string;
  /** For the developer only: it becomes the error's `cause`. */
  readonly hint?: string;
  readonly params?: readonly unknown[];
  readonly context?: unknown;
  readonly each?: boolean;
  /** It gives way to any other complaint about the same value. */
  readonly isFallback?: boolean;
  /** Its message is the user's. */
  readonly hasOwnMessage?: boolean;
  /** It counts even within a value whose rules a `@ValidateIf` switches off. */
  readonly isUnconditional?: boolean;
  /** It ends the run, and is the only one reported. */
  readonly isLimit?: boolean;
  /** It is about the whole input, wherever it was noticed. */
  readonly hasNoPath?: boolean;
}

/** Work that goes on once all sync checks have passed. It reports to a run of its own. */
interface Wait {
  /** What it waits for, to name in an error. */
  readonly reason: string;
  /** It has begun, because a function that is not declared async returned a promise. */
  readonly isStarted: boolean;
  readonly finish: (run: Run) => PromiseLike<void>;
}

/** A complaint or a wait, which learns its place from the inside out as binding returns. */
export interface Finding {
  complaint?: Complaint;
  readonly wait?: Wait;
  path: (string | number)[];
  /** The positions along the path, by which issues are sorted. */
  order: number[];
  /** The innermost property on the path. */
  property?: string;
}

/** The options of a call that has none. */
export const NO_OPTIONS: ParseOptions = Object.freeze({});

/** The state of one call. While all is well it records nothing, so no path is built and it can be used again. */
export class Run {
  readonly findings: Finding[] = [];
  /** The length of `findings`. Read before and after a step, it shows what that step found. */
  count = 0;
  /** How many complaints there were, recorded or not. */
  failures = 0;
  /** A limit was passed: nothing more may be read or checked. */
  isHalted = false;
  /** A call is using it. */
  isTaken = false;
  /** The run of the whole call, which counts the reads of its forks too. */
  private origin: Run = this;
  private readsBeforeAudit = READS_BEFORE_AUDIT;

  constructor(
    readonly settings: Settings,
    public call: ParseOptions,
    /** The whole input, until its repeats have been counted. */
    private unaudited?: unknown,
  ) {}

  /** The zone of coerced times that have no offset. */
  get timeZone(): string | undefined {
    return this.call.timeZone ?? this.settings.timeZone;
  }

  /** Begins another call. */
  take(call: ParseOptions, input: unknown): void {
    this.isTaken = true;
    this.call = call;
    this.unaudited = input;
    this.readsBeforeAudit = READS_BEFORE_AUDIT;
  }

  /** Ends a call that found nothing, and lets go of the caller's objects. */
  release(): void {
    this.isTaken = false;
    this.call = NO_OPTIONS;
    this.unaudited = undefined;
  }

  complain(complaint: Complaint): void {
    if (this.failures++ < MAX_COMPLAINTS || this.mustRecord(complaint)) this.add({ complaint, path: [], order: [] });
  }

  wait(wait: Wait): void {
    if (this.failures === 0 || wait.isStarted) this.add({ wait, path: [], order: [] });
  }

  /** Puts all that was found since `mark` under an item of a collection. */
  placeItem(mark: number, key: string | number, position: number): void {
    for (let at = mark; at < this.count; at++) {
      const finding = this.findings[at]!;
      finding.path = prepended(key, finding.path);
      finding.order = prepended(position, finding.order);
    }
  }

  /** Puts all that was found since `mark` under a property. */
  placeProperty(mark: number, key: string | number, position: number): void {
    this.placeItem(mark, key, position);
    for (let at = mark; at < this.count; at++) this.findings[at]!.property ??= String(key);
  }

  /** A run whose findings count only if they are adopted. */
  fork(): Run {
    const fork = new Run(this.settings, this.call);
    fork.origin = this.origin;
    return fork;
  }

  adopt(fork: Run): void {
    const room = this.failures < MAX_COMPLAINTS || fork.isHalted;
    for (const finding of fork.findings)
      if (room || finding.wait || this.mustRecord(finding.complaint!)) this.add(finding);
    this.failures += fork.failures;
    this.isHalted ||= fork.isHalted;
  }

  /** Adopts only the complaints that `counts` picks. */
  adoptOnly(fork: Run, counts: (complaint: Complaint) => boolean | undefined): void {
    for (const finding of fork.findings) {
      if (!finding.complaint || !counts(finding.complaint)) continue;
      if (this.failures++ < MAX_COMPLAINTS || this.mustRecord(finding.complaint)) this.add(finding);
    }
  }

  /** Whether a container at this depth and of this size may be read. If not, the run halts. */
  admits(depth: number, size: number): boolean {
    const { maxDepth, maxItems } = this.settings;
    if (this.isHalted) return false;
    if (depth > maxDepth) this.halt('maxDepth', maxDepth, `is nested more than ${maxDepth} levels deep`);
    else if (size > maxItems) this.halt('maxItems', maxItems, `must contain no more than ${maxItems} items`);
    return !this.isHalted && this.reads(size + 1);
  }

  /** Whether so many more values may be read. If not, the run halts. */
  reads(count: number): boolean {
    return (this.origin.readsBeforeAudit -= count) >= 0 || this.audit();
  }

  /** Whether shared references leave the value small enough to read. If not, the run halts. */
  admitsRepeats(value: unknown): boolean {
    const limit = Math.max(MOST_REPEATS, 10 * this.settings.maxItems);
    if (limit === Infinity || repeatsIn(value) <= limit) return true;
    this.halt('maxItems', limit, `must repeat no more than ${limit} values through shared references`, true);
    return false;
  }

  private audit(): boolean {
    const { origin } = this;
    if (this.isHalted || !this.admitsRepeats(origin.unaudited)) return false;
    origin.unaudited = undefined;
    origin.readsBeforeAudit = READS_BEFORE_AUDIT;
    return true;
  }

  private halt(rule: string, limit: number, text: string, hasNoPath = false): void {
    const describe = (property: string): string => `${property || 'input'} ${text}`;
    this.complain({ rule, params: [limit], isLimit: true, hasNoPath, describe });
    this.isHalted = true;
  }

  /** An unconditional complaint may be the only one that is adopted, so a flood of others must not crowd it out. */
  private mustRecord({ isLimit, isUnconditional }: Complaint): boolean {
    return !!isLimit || (!!isUnconditional && this.count < 2 * MAX_COMPLAINTS);
  }

  private add(finding: Finding): void {
    this.count = this.findings.push(finding);
  }
}

/** `unshift` takes several times as long. */
function prepended<T>(first: T, rest: readonly T[]): T[] {
  const all = new Array<T>(rest.length + 1);
  all[0] = first;
  for (let at = 0; at < rest.length; at++) all[at + 1] = rest[at]!;
  return all;
}
