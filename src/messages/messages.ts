import { ConfigurationError } from '../errors';
import { refuseStandardDecoratorsOnSubclasses, requireLegacyDecorators, type Class } from '../reflection';

declare const kind: unique symbol;
declare const result: unique symbol;

/** A request to change something. It has exactly one handler, which gives `R`. */
export abstract class Command<R = void> {
  declare readonly [kind]: 'command';
  declare readonly [result]: R;
}

/** A request to read something. It has exactly one handler, which gives `R` and cannot send a command. */
export abstract class Query<R> {
  declare readonly [kind]: 'query';
  declare readonly [result]: R;
}

/** Something that has happened. It has any number of handlers, and no result. */
export abstract class DomainEvent {
  declare readonly [kind]: 'event';
}

for (const Base of [Command, Query, DomainEvent]) refuseStandardDecoratorsOnSubclasses(Base);

/** A message that can be sent, and so has a result. */
export type CommandOrQuery = Command<unknown> | Query<unknown>;

/** A query, or a class of another library that may be one. */
export type PossibleQuery = object & { readonly [kind]?: 'query' };

/** Anything that a handler can handle. */
export type Message = CommandOrQuery | DomainEvent;

/** What the handler of `M` gives. */
export type ResultOf<M> = M extends Command<infer R> ? R : M extends Query<infer R> ? R : void;

const adopted = new WeakMap<object, 'command' | 'query'>();

/** Takes a class of another library, which extends none of ours, for a message. */
export function adopt(Class: Class, kind: 'command' | 'query'): void {
  adopted.set(Class, kind);
}

export function kindOf(Class: unknown): 'command' | 'query' | 'event' | undefined {
  const prototype: unknown = typeof Class === 'function' ? Class.prototype : undefined;
  if (prototype instanceof Command) return 'command';
  if (prototype instanceof Query) return 'query';
  return prototype instanceof DomainEvent || Class === DomainEvent ? 'event' : adopted.get(Class as object);
}

const stableNames = new WeakMap<object, string>();
const namedEvents = new Map<string, Class>();

/**
 * Gives a message the name that it has on wires and in storage, so that renaming or minifying the class breaks nothing.
 * Subclasses do not inherit it.
 */
export function Named(name: string): (target: Class<Message>) => void {
  return (target, ...rest: unknown[]) => {
    requireLegacyDecorators('Named', rest[0]);
    if (!kindOf(target)) {
      throw new ConfigurationError(
        `@Named stands on ${target.name}, which is no message. Move it to the message class.`,
      );
    }
    giveName(target, name);
  };
}

export function giveName(Message: Class, name: string): void {
  if (typeof name !== 'string' || name.trim() === '') {
    throw new ConfigurationError(`@Named on ${Message.name} has no name. Write one, as in @Named('catalog.save').`);
  }
  stableNames.set(Message, name);
  if (kindOf(Message) === 'event') namedEvents.set(name, Message);
}

export function stableNameOf(Class: object): string | undefined {
  return stableNames.get(Class);
}

/** An event's subclass by its name. A bus that has only a listener of the base class knows it in no other way. */
export function namedSubclassOf(Event: Class, name: string): Class | undefined {
  const Found = namedEvents.get(name);
  return Found?.prototype instanceof Event ? Found : undefined;
}
