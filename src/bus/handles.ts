import { injectable } from 'tsyringe';
import type { Message, ResultOf } from '../messages';
import type { Context } from '../pipeline';
import { requireLegacyDecorators, type AbstractClass, type Class } from '../reflection';
import { noteLoaded } from './loaded-handlers';

/** A class whose `handle` fits `M`. As a property, unlike in `Handler`, its parameter is compared strictly. */
export type HandlerClass<M extends Message = never> = Class<{
  handle: (message: M, context: Context) => [M] extends [never] ? unknown : ResultOf<M> | PromiseLike<ResultOf<M>>;
}>;

const handledMessages = new WeakMap<object, Class<Message>[]>();

/**
 * Marks the handler of a message and makes it injectable. It registers nothing: list the class in `createBus`.
 * Repeat it for a class that handles several messages.
 */
export function Handles<M extends Message>(Message: AbstractClass<M>): (target: HandlerClass<M>) => void {
  return (target, ...rest: unknown[]) => {
    requireLegacyDecorators('Handles', rest[0]);
    injectable()(target as new () => never);
    if (!handledMessages.has(target)) noteLoaded(target);
    handledMessages.set(target, [...new Set([Message as Class<M>, ...messagesHandledBy(target)])]);
  };
}

export function messagesHandledBy(Class: object): readonly Class<Message>[] {
  return handledMessages.get(Class) ?? [];
}
