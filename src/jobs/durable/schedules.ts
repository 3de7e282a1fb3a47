import type * as Croner from 'croner';
import type { Operation, Principal } from '../../pipeline';
import { digestOfText } from '../../values';
import { VERSION } from '../format/envelope';
import { Cron, type CronSettings } from './marks';
import type { NewJob } from './store';

/** One use of `@Cron`. */
export class Schedule {
  /** The expression and the time zone. Stored jobs find their schedule by it. */
  readonly text: string;
  readonly principal: Principal | undefined;
  private readonly pattern: Croner.Cron;

  /** Throws if the expression cannot be read. */
  constructor(
    readonly operation: Operation,
    { expression, options: { timeZone = 'UTC', principal } }: CronSettings,
  ) {
    // Croner would take text with a colon for a date.
    if (typeof expression !== 'string' || expression.includes(':')) throw new Error('it is no cron expression');
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- Only a program with a schedule loads it.
    const croner = require('croner') as typeof Croner;
    this.pattern = new croner.Cron(expression, { timezone: timeZone });
    this.text = `${expression.trim().split(/\s+/).join(' ')} ${timeZone}`;
    this.principal = principal;
  }

  /** Infinity if there is none. */
  tickAfter(time: number): number {
    return this.pattern.nextRun(new Date(time))?.getTime() ?? Infinity;
  }

  /** Every worker makes the same id for a tick, so the store keeps one job however many of them add it. */
  jobFor(tick: number): NewJob {
    const name = this.operation.stableName!;
    const digest = digestOfText(JSON.stringify([name, this.text, tick]));
    const id = digest.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
    return {
      id,
      dueAt: tick,
      envelope: { version: VERSION, name, schedule: this.text, input: {}, correlationId: id, idempotencyKey: id },
    };
  }
}

export function schedulesOf(operations: readonly Operation[]): Schedule[] {
  return operations.flatMap((operation) => operation.marks(Cron).map(({ value }) => new Schedule(operation, value)));
}

/** Keeps the next tick of each schedule in a store, so that it is run late, and not lost, if no worker is there for it. */
export class Timetable {
  private readonly storedUntil = new Map<Schedule, number>();

  /** Ticks that are more than `catchUpMs` in the past when it gets to them are left out. */
  constructor(
    private readonly schedules: readonly Schedule[],
    private readonly add: (jobs: readonly NewJob[]) => Promise<void>,
    private readonly catchUpMs: number,
  ) {}

  /** Adds the ticks since its last call, and the first one after `now`. What fails is added by the next call. */
  async advanceTo(now: number): Promise<void> {
    await Promise.all(this.schedules.map((schedule) => this.advance(schedule, now)));
  }

  private async advance(schedule: Schedule, now: number): Promise<void> {
    const jobs: NewJob[] = [];
    let tick = Math.max(this.storedUntil.get(schedule) ?? now, now - this.catchUpMs);
    while (tick <= now) {
      tick = schedule.tickAfter(tick);
      if (tick < Infinity) jobs.push(schedule.jobFor(tick));
    }
    if (jobs.length > 0) await this.add(jobs);
    this.storedUntil.set(schedule, tick);
  }
}
