import { Dispatcher, operationOf } from '../bus';
import { Context, Dispatch, type Message, type SendOptions } from '../pipeline';
import type { Class } from '../reflection';

/** A context for calling a handler, rule, policy or decorator class directly. No bus is behind it to send to. */
export function testContext(Message: Class<Message>, options?: SendOptions): Context {
  const dispatch = new Dispatch(
    new Dispatcher([], false),
    operationOf(Message, Object),
    undefined,
    options?.correlationId,
    false,
  );
  return new Context(dispatch, options);
}
