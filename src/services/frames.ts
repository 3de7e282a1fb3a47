import { framesOf, type Frame } from '../pipeline';
import { classOf, type Class } from '../reflection';
import type { Method } from './method';
import type { MethodCall } from './method-call';
import { redactedFor } from './redaction';

/** Undefined if the method has opted out. */
export function methodFrame(method: Method, self: unknown, args: readonly unknown[], Class?: Class): Frame | undefined {
  if (method.leavesNoTrail) return undefined;
  const Owner = classOf(method.holder);
  Class ??= self instanceof Owner ? classOf(self) : Owner;
  return { Class, method: method.key ?? 'constructor', instance: self, args, redact: () => redactedFor(method, args) };
}

/** The frame of a call through a chain. Undefined if the error has it already, as from `exceptionHandling()`. */
export function callFrame(method: Method, call: MethodCall, error: unknown): Frame | undefined {
  if (framesOf(error).at(-1)?.message?.value === call) return undefined;
  const frame = methodFrame(method, call.instance, call.args);
  return frame && { ...frame, message: { value: call } };
}
