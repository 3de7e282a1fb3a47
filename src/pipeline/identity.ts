import { randomUUID } from 'node:crypto';
import { stableNameOf } from '../messages';
import type { Operation } from './operation';
import type { Principal } from './sender';

const madeUpNames = new WeakMap<object, string>();

/** The name under which a message's entries are stored. Without `@Named` it holds in this process alone. */
export function storedNameOf(Message: object): string {
  if (!madeUpNames.has(Message)) madeUpNames.set(Message, randomUUID());
  return stableNameOf(Message) ?? madeUpNames.get(Message)!;
}

/** The problem with a message that a store outside the process could not know again after a restart. */
export function namingProblems(Message: { name: string }, decorator: string, inProcess: boolean | undefined): string[] {
  if (inProcess || stableNameOf(Message) !== undefined) return [];
  return [
    `${Message.name} has no stable name, which the store of ${decorator} needs, as it is outside the process. ` +
      `Add @Named('…') to ${Message.name}.`,
  ];
}

/** The problem with a mark that stands on another kind of operation than the one that it works on. */
export function misplaced(mark: string, place: string, { kind, name }: Operation, worksOn: string): string {
  return `@${mark} on ${place} works only on a ${worksOn}, and ${name} is ${kind === 'event' ? 'an' : 'a'} ${kind}. Remove the mark.`;
}

/** A tenant and an id. All who are anonymous are one caller. Undefined for a principal that names nobody. */
export function callerOf(principal: Principal | undefined): unknown[] | undefined {
  if (principal === undefined) return [null, null];
  return (principal.id ?? '') === '' ? undefined : [principal.tenant ?? null, principal.id];
}
