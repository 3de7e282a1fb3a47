import type { Context, Operation } from '../pipeline';
import { classOf, type Class } from '../reflection';
import { redacted } from '../values';
import { declarationsOfHandler } from './declarations';
import { methodOf, type Method } from './method';
import type { MethodCall } from './method-call';
import { redactedFor } from './redaction';
import { Frame, addFrame, framesOf } from './trail';

/** The message that each frame of an operation was made for, by which a frame that is there already is known. */
const messages = new WeakMap<Frame, unknown>();

/** Undefined if the method has opted out. */
export function methodFrame(method: Method, self: unknown, args: readonly unknown[], Class?: Class): Frame | undefined {
  if (method.leavesNoTrail) return undefined;
  const Owner = classOf(method.holder);
  Class ??= self instanceof Owner ? classOf(self) : Owner;
  return new Frame(Class, method.key ?? 'constructor', self, args, () => redactedFor(method, args));
}

/** Records that an error leaves a service's method. `origin` is the error that it stands in for. */
export function addCallFrame(error: unknown, method: Method, call: MethodCall, began: number, origin = error): void {
  const last = framesOf(error).at(-1);
  if (last && messages.get(last) === call) return;
  const frame = methodFrame(method, call.instance, call.args);
  if (frame) messages.set(frame, call);
  addFrame(error, frame, began, origin);
}

/** Records that an error leaves an operation of either kind. */
export function addOperationFrame(
  error: unknown,
  origin: unknown,
  message: unknown,
  { operation, dispatch: { handler } }: Context,
  began: number,
): void {
  const method = methodOf(operation);
  if (method) return addCallFrame(error, method, message as MethodCall, began, origin);
  const last = framesOf(origin).at(-1);
  const isCheckedHandle = last?.method === 'handle' && last.instance === handler && !messages.has(last);
  addFrame(error, isCheckedHandle ? undefined : handlerFrame(operation, handler, message), began, origin);
}

function handlerFrame({ handlerClass, messageClass }: Operation, handler: unknown, input: unknown): Frame | undefined {
  if (declarationsOfHandler(handlerClass, messageClass!).some(({ leavesNoTrail }) => leavesNoTrail)) return undefined;
  const frame = new Frame(handlerClass, 'handle', handler, [input], () => [redacted(input, messageClass)]);
  messages.set(frame, input);
  return frame;
}
