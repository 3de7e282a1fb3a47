const DATE_TIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,3})\d*)?)?(Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/i;
const CALENDAR_DAY = /^([+-]?\d{4})-?(\d\d)-?(\d\d)(?!\d)/;
const LAST_ORDINAL_DAY = /^([+-]?\d{4})-?366(?!\d)/;
const LAST_WEEK = /^([+-]?\d{4})-?W53/;
const THURSDAY = 4;
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** The moment that a real date (at midnight UTC) or a time with an offset stands for. */
export function parseDate(text: string): Date | undefined {
  const parts = DATE_TIME.exec(text);
  if (!parts) return undefined;
  const [, year, month, day, hour, minute = 0, second = 0, fraction = '', zone, sign, hours = 0, minutes = 0] = parts;
  if (!dayExists(+year!, +month!, +day!) || (hour && !zone)) return undefined;
  const offset = (sign === '-' ? -1 : 1) * (+hours * 60 + +minutes);
  // Date.UTC reads the years 0 to 99 as 1900 to 1999. The calendar repeats after 400 years, or 146,097 days.
  const shifted = Date.UTC(+year! + 400, +month! - 1, +day!, +(hour ?? 0), +minute - offset, +second);
  return new Date(shifted - 146_097 * 86_400_000 + +fraction.padEnd(3, '0'));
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
