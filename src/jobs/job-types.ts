import type { Bus } from '../bus';
import { stableNameOf } from '../messages';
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

const known = new WeakMap<readonly Operation[], ReadonlyMap<unknown, JobType>>();

/** The commands and queries that have a `@Named` name, by that name and by their class. */
export function jobTypesOf({ operations }: Pick<Bus, 'operations'>): ReadonlyMap<unknown, JobType> {
  if (known.has(operations)) return known.get(operations)!;
  const types = new Map<unknown, JobType>();
  for (const operation of operations) {
    if (operation.kind === 'event' || operation.stableName === undefined) continue;
    const type = jobTypeOf(operation);
    types.set(type.name, type).set(operation.messageClass, type);
  }
  known.set(operations, types);
  return types;
}

/** A listener may get a subclass of the message that it handles. */
export function jobTypeOf(operation: Operation, Message = operation.messageClass as Class): JobType {
  return { name: stableNameOf(Message)!, operation, classes: classesOf(Message), policy: retryPolicyOf(operation) };
}
