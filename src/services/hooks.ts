import { andThen, settle } from '../async';
import { ConfigurationError } from '../errors';
import { aFunction, optionProblems, type OptionCheck } from '../options';
import type { Context, HandlerDecorator } from '../pipeline';
import { isAsyncFunction } from '../reflection';
import type { MethodCall } from './method-call';
import { Unawaited } from './unawaited';

/**
 * What `hooks` makes a decorator of. Promises are awaited, and what a hook throws becomes the call's error.
 * For a handler the method is `handle`, the one argument is the message, and the instance is known once it is entered.
 */
export interface Hooks extends Pick<HandlerDecorator, 'name' | 'stage' | 'inside' | 'outside' | 'appliesTo'> {
  /** If it throws, the call ends here and no other of these hooks runs. */
  onEntry?(call: MethodCall<object | undefined>, context: Context): unknown;
  onSuccess?(call: MethodCall<object | undefined>, result: unknown, context: Context): unknown;
  /** The error goes on to the caller, unless this throws another. */
  onError?(call: MethodCall<object | undefined>, error: unknown, context: Context): unknown;
  /** Runs last, however the call ended. */
  onExit?(call: MethodCall<object | undefined>, context: Context): unknown;
}

const HOOKS = ['onEntry', 'onSuccess', 'onError', 'onExit'] as const;
const judgedByTheBus: OptionCheck = ['', () => true];
const CHECKS = Object.fromEntries([
  ...HOOKS.map((hook) => [hook, aFunction]),
  ...['name', 'stage', 'inside', 'outside', 'appliesTo'].map((option) => [option, judgedByTheBus]),
]);

/** Makes a decorator from hooks, for `decorators` or for `@Use`. Of several, the first to enter is the last to exit. */
export function hooks(given: Hooks): HandlerDecorator {
  const { name, stage, inside, outside } = given;
  return {
    name,
    stage,
    inside,
    outside,
    appliesTo: given.appliesTo?.bind(given),
    // An instance of a class may have fields of its own.
    verify: () => (given.constructor === Object ? optionProblems(`hooks({ name: '${name}' })`, given, CHECKS) : []),
    wrap(next, operation) {
      const waiting = operation.sync && HOOKS.find((hook) => isAsyncFunction(given[hook]));
      if (waiting) {
        throw new ConfigurationError(
          `The ${waiting} hook of ${name} is async, but ${operation.name} is a sync method. ` +
            'Make the hook sync, or give it appliesTo: (operation) => !operation.sync.',
        );
      }
      // What a sync hook gives is not meant as a promise to wait for, such as the result of a log call.
      const after = (outcome: unknown, proceed: () => unknown): unknown =>
        operation.sync ? proceed() : andThen(outcome, proceed);

      return function hooked(message, context) {
        const call = operation.kind === 'method' ? (message as MethodCall) : handlerCall(message, context);
        const ending =
          (hook: (outcome: unknown) => unknown, end: (outcome: unknown) => unknown) => (outcome: unknown) =>
            after(hook(outcome), () => end(outcome));
        const exit = (): unknown => given.onExit?.(call, context);
        const run = (): unknown =>
          settle(
            () => next(message, context),
            ending((result) => given.onSuccess?.(call, Unawaited.open(result), context), give),
            ending((error) => given.onError?.(call, error, context), raise),
          );
        return after(given.onEntry?.(call, context), () => settle(run, ending(exit, give), ending(exit, raise)));
      };
    },
  };
}

function handlerCall(message: unknown, context: Context): MethodCall<object | undefined> {
  return {
    get instance() {
      return context.call.handler;
    },
    method: 'handle',
    args: [message],
  };
}

function give(result: unknown): unknown {
  return result;
}

function raise(error: unknown): never {
  throw error;
}
