import { isCollection, isRecord, itemsOf } from '../kinds';
import { parseDate, parseLocalTime } from '../plan/iso-dates';
import type { Field } from '../plan/plan';
import { DATE } from '../plan/scalars';
import { isTimeZone, momentsOf } from '../plan/time-zones';
import type { Run } from './run';

const SPACED_OFFSET = /(?<=:\d\d(?:\.\d{1,9})?) (?=[\d:]{2,5}$)/;

/** Adds to the complaints since `mark`, all about the field's value, the cause that their rules cannot know. */
export function explain(field: Field, value: unknown, isCoerced: boolean, run: Run, mark: number): void {
  const hint = hintAtOneValue(field, value);
  for (let at = mark; at < run.count; at++) {
    const finding = run.findings[at]!;
    const { complaint } = finding;
    if (!complaint) continue;
    const isAboutDate = complaint.rule === DATE.rule && !complaint.hasOwnMessage;
    const flaw = isAboutDate && flawOfLocalTime(field, value, isCoerced, run);
    if (flaw) finding.complaint = { ...complaint, describe: (property) => `${property} ${flaw}` };
    else if (hint) finding.complaint = { ...complaint, hint };
  }
}

function hintAtOneValue({ shape, owner, property }: Field, value: unknown): string | undefined {
  if (shape.collection !== 'any' || shape.takesOne) return undefined;
  if (value === undefined || value === null || isCollection(value)) return undefined;
  const remedies = isRecord(value) ? 'For one object, drop "each". For a Record, add @IsObject(). ' : '';
  return `${owner}.${property} has a rule with "each", so it takes a collection. ${remedies}To take one value or many, add @OneOrMany().`;
}

function flawOfLocalTime(field: Field, value: unknown, isCoerced: boolean, { timeZone }: Run): string | undefined {
  const { content } = field.transform?.draft ?? field.shape;
  if (!isCoerced && !(content.kind === 'scalar' && content.scalar === DATE)) return undefined;
  const texts = itemsOf(value, 'record') ?? [value];
  if (isCoerced && texts.some(hasLostItsPlus))
    return 'has a space before its offset: write + as %2B in a URL or a form';
  const reading = texts.map(parseLocalTime).find(Boolean);
  if (!reading) return undefined;

  const remedy = 'must give its time with an offset, such as Z or +02:00';
  if (!isCoerced || timeZone === undefined) return remedy;
  if (!isTimeZone(timeZone)) return `${remedy}, because the time zone is not known`;
  return momentsOf(reading, timeZone).length === 0
    ? `is a time that the clocks skip in ${timeZone}`
    : `is a time that occurs twice in ${timeZone}, so it ${remedy}`;
}

function hasLostItsPlus(value: unknown): boolean {
  return typeof value === 'string' && SPACED_OFFSET.test(value) && !!parseDate(value.replace(SPACED_OFFSET, '+'));
}
