import { Dispatcher, operationOf, type Route } from '../bus';
import type { Message } from '../messages';
import { Call, Context, type SendOptions } from '../pipeline';
import type { Class } from '../reflection';

/** Knows no operation, which here is no fault of wiring. */
class NoBus extends Dispatcher {
  override routeOf(target: unknown): Route {
    return super.routeOf(target);
  }
}

/** A context for calling a handler, rule, policy or decorator class directly. No bus is behind it to send to. */
export function testContext(Message: Class<Message>, options?: SendOptions): Context {
  const call = new Call(new NoBus([], false), operationOf(Message, Object), undefined, options);
  return new Context(call, options);
}
