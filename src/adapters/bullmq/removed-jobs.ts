import type { JobsOptions, Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import type { StoredOutcome } from '../../jobs';
import { backendOf } from './backend';

const EVENTS_PER_READ = 500;

/** One entry of the queue's stream of events. */
export interface JobEvent {
  readonly event: string;
  readonly jobId?: string;
  readonly returnvalue?: string;
  readonly failedReason?: string;
}

/** Notes in an outcome that BullMQ removes its job as it ends, so that only the job's last event will hold it. */
export function withRemovalNote(outcome: StoredOutcome, removal: JobsOptions['removeOnComplete']): StoredOutcome {
  const { count, age } = Object(removal) as { count?: number; age?: number };
  return removal === true || removal === 0 || count === 0 || age === 0 ? { ...outcome, removed: true } : outcome;
}

export function hasRemovalNote({ returnvalue, failedReason }: JobEvent): boolean {
  return (returnvalue ?? failedReason ?? '').endsWith(',"removed":true}');
}

/** The events with which these jobs ended, as far as the stream still has them. It is read from its newest entry. */
export async function lastEventsOf(queue: Queue, ids: readonly string[]): Promise<Map<string, JobEvent>> {
  const client = (await backendOf(queue).client) as unknown as Redis;
  const sought = new Set<unknown>(ids);
  const found = new Map<string, JobEvent>();
  for (let from = '+'; sought.size > 0;) {
    const entries = await client.xrevrange(queue.keys.events!, from, '-', 'COUNT', EVENTS_PER_READ);
    for (const [, fields] of entries) {
      const event = eventOf(fields);
      if (/^(completed|failed|removed)$/.test(event.event) && sought.delete(event.jobId))
        found.set(event.jobId!, event);
    }
    if (entries.length < EVENTS_PER_READ) break;
    from = entries.at(-1)![0];
  }
  return found;
}

function eventOf(fields: readonly string[]): JobEvent {
  const event: Record<string, string> = {};
  for (let at = 0; at < fields.length; at += 2) event[fields[at]!] = fields[at + 1]!;
  return event as unknown as JobEvent;
}
