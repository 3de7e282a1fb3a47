const DATE_TIME =
  /^\d\d\d\d-\d\d-\d\d(?:[Tt ](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?(?:[Zz]|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?))?$/;
const CALENDAR_DAY = /^([+-]?\d{4})-?(\d\d)-?(\d\d)(?!\d)/;
const LAST_ORDINAL_DAY = /^([+-]?\d{4})-?366(?!\d)/;
const LAST_WEEK = /^([+-]?\d{4})-?W53/;
const THURSDAY = 4;
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const DAY_LENGTH = 'YYYY-MM-DD'.length;
const ZERO = '0'.charCodeAt(0);
const COLON = ':'.charCodeAt(0);
const MINUS = '-'.charCodeAt(0);
const PLUS = '+'.charCodeAt(0);
const POINT = '.'.charCodeAt(0);
const COMMA = ','.charCodeAt(0);

/** The source of a pattern for any day from the year 1000 on, but for 29 February. */
export const SURELY_REAL_DAY = String.raw`[1-9]\d\d\d-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)`;

/** The source of a pattern for the time that follows a day, as programs write it. */
export const USUAL_TIME = String.raw`T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)`;

/**
 * The moment that a real date (at midnight UTC) or a time with an offset stands for. The parts are read by their
 * positions, because captures and `Date.UTC` are slow.
 */
export function parseDate(text: string): Date | undefined {
  if (!DATE_TIME.test(text)) return undefined;
  const year = twoDigits(text, 0) * 100 + twoDigits(text, 2);
  const month = twoDigits(text, 5);
  const day = twoDigits(text, 8);
  if (!dayExists(year, month, day)) return undefined;
  return new Date(daysSince1970(year, month, day) * 86_400_000 + (text.length > DAY_LENGTH ? timeOf(text) : 0));
}

/** The milliseconds from midnight UTC to the time in text that matches `DATE_TIME`. */
function timeOf(text: string): number {
  let time = twoDigits(text, 11) * 3_600_000 + twoDigits(text, 14) * 60_000;
  let at = 16;
  if (text.charCodeAt(at) === COLON) {
    time += twoDigits(text, 17) * 1000;
    at = 19;
  }
  let sign = text.charCodeAt(at++);
  if (sign === POINT || sign === COMMA) {
    for (let unit = 100; (sign = text.charCodeAt(at++)) >= ZERO && sign < COLON; unit = Math.trunc(unit / 10)) {
      time += (sign - ZERO) * unit;
    }
  }
  if (sign !== PLUS && sign !== MINUS) return time;
  const offset = twoDigits(text, at) * 60 + (text.length > at + 2 ? twoDigits(text, text.length - 2) : 0);
  return time + (sign === PLUS ? -60_000 : 60_000) * offset;
}

function twoDigits(text: string, at: number): number {
  return (text.charCodeAt(at) - ZERO) * 10 + text.charCodeAt(at + 1) - ZERO;
}

/** Years are counted from March, which puts the leap day last. 1970 began 719,468 days after March of the year 0. */
function daysSince1970(year: number, month: number, day: number): number {
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  const daysBeforeMonth = Math.floor((153 * ((month + 9) % 12) + 2) / 5);
  return years * 365 + leapDays + daysBeforeMonth + day - 1 - 719_468;
}

/** For a time without an offset, the moment at which the clocks of UTC show it. */
export function parseLocalTime(value: unknown): Date | undefined {
  return typeof value === 'string' ? parseDate(`${value}Z`) : undefined;
}

/** Whether ISO 8601 text names a day that the calendar lacks, such as 30 February. */
export function namesMissingDay(text: string): boolean {
  const [, year, month, day] = CALENDAR_DAY.exec(text) ?? [];
  if (year) return !dayExists(+year, +month!, +day!);
  const week = LAST_WEEK.exec(text);
  if (week) return !hasWeek53(+week[1]!);
  const ordinal = LAST_ORDINAL_DAY.exec(text);
  return ordinal !== null && !dayExists(+ordinal[1]!, 2, 29);
}

/** A week belongs to the year of its Thursday, so only a year that begins or ends with one has 53. */
function hasWeek53(year: number): boolean {
  const sameCalendar = 2000 + (year % 400);
  return [Date.UTC(sameCalendar, 0, 1), Date.UTC(sameCalendar, 11, 31)].some(
    (day) => new Date(day).getUTCDay() === THURSDAY,
  );
}

function dayExists(year: number, month: number, day: number): boolean {
  const isLeapDay = month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return isLeapDay || (day >= 1 && day <= (DAYS_IN_MONTH[month - 1] ?? 0));
}
