import { Dispatcher, operationOf } from '../bus';
import type { Message } from '../messages';
import { Call, Context, type SendOptions } from '../pipeline';
import type { Class } from '../reflection';

/** A context for calling a handler, rule, policy or decorator class directly. No bus is behind it to send to. */
export function testContext(Message: Class<Message>, options?: SendOptions): Context {
  const call = new Call(new Dispatcher([], false), operationOf(Message, Object), undefined, options);
  return new Context(call, options);
}
