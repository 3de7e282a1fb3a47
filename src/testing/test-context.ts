import { Dispatcher } from '../bus/dispatcher';
import { operationOf } from '../bus/handler-list';
import type { Class } from '../input';
import type { Message, SendOptions } from '../pipeline';
import { Context } from '../pipeline/context';
import { Dispatch } from '../pipeline/dispatch';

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
