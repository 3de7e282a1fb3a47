import type { Bus } from '../bus';
import type { Operation } from '../pipeline';
import type { Class } from '../reflection';
import { retryPolicyOf, type RetryPolicy } from './error-policy';
import { classesOf, type MessageClasses } from './format/message-classes';

/** What the jobs of one operation have in common. */
export interface JobType {
  /** The `@Named` name of its message. */
  readonly name: string;
  readonly operation: Operation;
  readonly classes: MessageClasses;
  readonly policy: RetryPolicy;
}

/** The commands and queries that have a `@Named` name, by that name and by their class. */
export function jobTypesOf({ operations }: Pick<Bus, 'operations'>): ReadonlyMap<unknown, JobType> {
  const types = new Map<unknown, JobType>();
  for (const operation of operations) {
    const { kind, stableName: name, messageClass } = operation;
    if (kind === 'event' || name === undefined) continue;
    const type = { name, operation, classes: classesOf(messageClass as Class), policy: retryPolicyOf(operation) };
    types.set(name, type).set(messageClass, type);
  }
  return types;
}
