import { checkerOf, type SchemaOptions } from '../input';
import { plainCopyOf, redacted } from '../values';
import type { Context } from './context';
import type { Next } from './decorator';
import { defineMark, type Mark } from './marks';
import type { Operation } from './operation';
import { Refused, refuse } from './refusal';
import type { Frame } from './trail';

/** Stands in `enforces` for the contracts of a target, such as `@Arg` and `@Returns`, which also go where no mark can. */
export const Contracts: Mark<true, []> = defineMark('Contracts');

/** What an operation leads to: a handler or a method. Decorators and the bus ask it, and need not know which. */
export interface Target {
  /** Options for the checker that win over those of `validation()`. */
  readonly schemaOptions?: SchemaOptions;
  /** Says why, if there is nothing in its input to check. */
  readonly whyUnchecked?: string | undefined;
  /** Whether it has contracts that hold only if a decorator enforces them. */
  hasContracts(): boolean;
  /** A copy of the plain data in raw input, which later changes by the sender do not reach. */
  readonly copyInput: (input: unknown) => unknown;
  /** Plans the layer that takes raw input to a valid message. */
  checkInput(next: Next, options: SchemaOptions): Next;
  /** The options that `checkInput` was given, if its input is a message. */
  checkedWith?(): SchemaOptions | undefined;
  /** Plans the layer that holds the result to its contract. It gives `next` if there is none. */
  checkResult(next: Next, options: SchemaOptions): Next;
  /** A bounded, JSON-safe copy of a valid message, with nothing sensitive in it. */
  redact(message: unknown): unknown;
  /** What the call trail shows for an error that leaves the operation. Undefined if it is to show nothing new. */
  frameFor(message: unknown, context: Context, origin: unknown): Frame | undefined;
}

const TARGET = Symbol('target');

/** The operation, leading to this target. The key is the operation's own, so that a copy keeps it. */
export function withTarget(operation: Operation, target: Target): Operation {
  return Object.assign(operation, { [TARGET]: target });
}

/** Unless it was given another, an operation leads to a handler with no contract. */
export function targetOf(operation: Operation): Target {
  return (operation as { [TARGET]?: Target })[TARGET] ?? handlerTarget(operation);
}

/** The options with which `validation()` reads the message of one of a bus's operations, for describing it. */
export function inputOptionsOf(operation: Operation): SchemaOptions {
  return targetOf(operation).checkedWith?.() ?? { unknown: 'keep' };
}

function handlerTarget({ messageClass, handlerClass }: Operation): Target {
  let checkedWith: SchemaOptions | undefined;
  return {
    hasContracts: () => false,
    copyInput: plainCopyOf,
    checkedWith: () => checkedWith,
    checkInput(next, options) {
      checkedWith = options;
      const check = checkerOf(messageClass!, options, refuse);
      return function validation(input, context) {
        const message = check(input, context);
        if (message instanceof Refused) return message;
        return message instanceof Promise ? message.then((valid) => next(valid, context)) : next(message, context);
      };
    },
    checkResult: (next) => next,
    redact: (message) => redacted(message),
    frameFor: (input, { call }) => ({
      Class: handlerClass,
      method: 'handle',
      instance: call.handler,
      args: [input],
      redact: () => [redacted(input, messageClass)],
      message: { value: input },
    }),
  };
}
