import type { JobsOptions } from 'bullmq';
import type { Bus } from '../../bus';
import { Retry } from '../../decorators';
import { Skip, nearestValues, type CommandOrQuery, type Operation } from '../../pipeline';
import type { Class } from '../../reflection';
import { classesOf, type MessageClasses } from './format/message-classes';

/** What the queue knows of a command or query. */
export interface Route {
  readonly name: string;
  readonly Message: Class<CommandOrQuery>;
  readonly classes: MessageClasses;
  /** False if its marks say that a failure must not be repeated. */
  readonly repeats: boolean;
  /** These three are what its `@Retry` says. */
  readonly attempts: number | undefined;
  readonly backoff: JobsOptions['backoff'];
  readonly maxDelayMs: number;
}

export function exponentialBackoff(delay: number): JobsOptions['backoff'] {
  return { type: 'exponential', delay, jitter: 0.5 };
}

/** Every command and query that has a `@Named` name. */
export function routesOf(bus: Bus): Route[] {
  return bus.operations.filter(({ kind, stableName }) => kind !== 'event' && stableName !== undefined).map(routeOf);
}

function routeOf(operation: Operation): Route {
  const Message = operation.messageClass as Class<CommandOrQuery>;
  const { attempts, delayMs, maxDelayMs = Infinity } = operation.mark(Retry) ?? {};
  const isSkipped = nearestValues(operation.marks(Skip)).some((names) => names.length === 0 || names.includes('retry'));
  return {
    name: operation.stableName!,
    Message,
    classes: classesOf(Message),
    repeats: !isSkipped && attempts !== 1,
    attempts,
    backoff: delayMs === undefined ? undefined : exponentialBackoff(delayMs),
    maxDelayMs,
  };
}
