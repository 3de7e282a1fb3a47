import { kindOf, stableNameOf } from '../messages';
import { collectMarks, createOperation, type Operation } from '../pipeline';
import type { Class } from '../reflection';
import { messagesHandledBy } from './handles';

/** The operations of a list of handler classes. */
export function readHandlers(handlers: readonly Class[], problems: string[]): Operation[] {
  const seen = new Set<Class>();
  const operations = handlers.flatMap((Handler, index) => {
    const problem = seen.has(Handler)
      ? `${Handler.name} is listed twice in "handlers". Remove one.`
      : problemOf(Handler, `handlers[${index}]`);
    if (problem) problems.push(problem);
    else seen.add(Handler);
    return problem ? [] : messagesHandledBy(Handler).map((Message) => operationOf(Message, Handler));
  });
  problems.push(...clashesOf(operations));
  return operations;
}

/** `method` is the one that the handler does its work in. */
export function operationOf(messageClass: Class, handlerClass: Class, method = 'handle'): Operation {
  const stableName = stableNameOf(messageClass);
  const name = stableName ?? messageClass.name;
  return createOperation(
    { kind: kindOf(messageClass)!, name, stableName, messageClass, handlerClass, sync: false },
    collectMarks([
      { Class: handlerClass, method, level: 'class' },
      { Class: handlerClass, level: 'class' },
      { Class: messageClass, level: 'class' },
    ]),
  );
}

function problemOf(Handler: Class, position: string): string | undefined {
  if (typeof Handler !== 'function') {
    return `${position} is not a class. List the handler's class, not an instance; if it is undefined, look for a circular import.`;
  }
  const { name, prototype } = Handler;
  // A decorator factory that is used without its parentheses puts an arrow function in the class's place.
  if (!prototype)
    return `${position} is not a class. If you listed one, a mark on it lacks its parentheses: write @Authorize(), not @Authorize.`;
  const messages = messagesHandledBy(Handler);
  if (kindOf(Handler)) return `${name} is a message, but is listed in "handlers". List its handler's class instead.`;
  if (messages.length === 0)
    return `${name} is listed in "handlers" but has no @Handles. Add @Handles(YourMessage) to it.`;
  const stranger = messages.findIndex((Message) => !kindOf(Message));
  if (stranger >= 0) {
    return messages[stranger]
      ? `${name} handles ${messages[stranger].name}, which is no message. Make it extend Command, Query or DomainEvent.`
      : `${name} has @Handles(undefined). Define the message before its handler, and look for a circular import.`;
  }
  // `handle` may also be a field, which only the source shows before an instance exists.
  if (typeof prototype.handle !== 'function' && !/\bhandle\s*=|"handle"/.test(String(Handler))) {
    return `${name} has no handle method. Add handle(message, context).`;
  }
  return undefined;
}

export function clashesOf(operations: readonly Operation[]): string[] {
  const byMessage = new Map<unknown, Operation>();
  const byName = new Map<string, Class>();
  const problems: string[] = [];
  for (const operation of operations) {
    const { kind, stableName, handlerClass } = operation;
    const Message = operation.messageClass!;
    const rival = byMessage.get(Message);
    if (rival && kind !== 'event') {
      problems.push(
        `${Message.name} has two handlers, ${rival.handlerClass.name} and ${handlerClass.name}. ` +
          `A ${kind} has one: remove the other, or make the message a DomainEvent.`,
      );
    }
    byMessage.set(Message, operation);

    if (stableName === undefined) continue;
    const namesake = byName.get(stableName) ?? Message;
    if (namesake !== Message)
      problems.push(`${namesake.name} and ${Message.name} are both @Named('${stableName}'). Rename one.`);
    byName.set(stableName, Message);
  }
  return problems;
}
