const DAY_MS = 86_400_000;
const OFFSET = /GMT(?:([+−-])(\d\d):(\d\d)(?::(\d\d))?)?$/;

/** Callers choose the names, and a name has many spellings, so the cache starts over when it holds this many. */
const MOST_ZONES = 500;
const formats = new Map<string, Intl.DateTimeFormat>();

/** Whether the platform knows a time zone of this name. */
export function isTimeZone(name: unknown): name is string {
  return typeof name === 'string' && formatOf(name) !== undefined;
}

/**
 * The moments at which the clocks of a known zone show what those of UTC show at `reading`: none for a time that they
 * skip, and two for one that they repeat.
 */
export function momentsOf(reading: Date, zone: string): Date[] {
  const format = formatOf(zone)!;
  const time = reading.getTime();
  const offsets = new Set([offsetAt(time - DAY_MS, format), offsetAt(time + DAY_MS, format)]);
  return [...offsets]
    .filter((offset) => offsetAt(time - offset, format) === offset)
    .map((offset) => new Date(time - offset));
}

function offsetAt(time: number, format: Intl.DateTimeFormat): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(format.format(time))!;
  return (sign === '+' ? 1000 : -1000) * (+hours * 3600 + +minutes * 60 + +seconds);
}

function formatOf(timeZone: string): Intl.DateTimeFormat | undefined {
  let format = formats.get(timeZone);
  if (format) return format;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
  if (formats.size === MOST_ZONES) formats.clear();
  formats.set(timeZone, format);
  return format;
}
