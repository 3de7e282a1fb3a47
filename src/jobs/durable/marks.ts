import { transactional } from '../../decorators';
import { defineMark, type Mark, type Principal } from '../../pipeline';

/**
 * Makes a listener durable: its event is stored in the publisher's transaction, and a worker runs the listener in a
 * transaction of its own. Stored jobs find the listener by this name, so keep it when you rename the class.
 */
export const Durable: Mark<string, [name: string]> = transactional(
  defineMark('Durable', (name: string) => name, { enforcedBy: 'durable(pgBossJobs(pool))' }),
);

/** Options of `@Cron`. */
export interface CronOptions {
  /** An IANA name, such as `Europe/Berlin`. Default: `UTC`. */
  readonly timeZone?: string;
  /** The caller that the command runs as. Default: nobody. */
  readonly principal?: Principal;
}

/** What `@Cron` was given. */
export interface CronSettings {
  readonly expression: string;
  readonly options: CronOptions;
}

/**
 * Sends a command, with no input, at each tick of a cron expression: once, however many workers there are.
 * The expression has five fields, or six with seconds first. Repeat the mark for several schedules.
 */
export const Cron: Mark<CronSettings, [expression: string, options?: CronOptions]> = defineMark(
  'Cron',
  (expression: string, options: CronOptions = {}) => ({ expression, options }),
  { enforcedBy: 'durable(pgBossJobs(pool))' },
);
