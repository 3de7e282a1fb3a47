import type { InjectionToken } from 'tsyringe';
import type { AbstractClass, Class } from '../reflection';
import type { Clock } from './clock';
import type { Context } from './context';
import type { Mark, PlacedMark } from './marks';

/** One thing that can be run through a chain: a message with its handler, or a service's method. */
export interface Operation {
  readonly kind: 'command' | 'query' | 'event' | 'method';
  /** For people: the `@Named` name, else the message's class name, or `Class.method`. It need not be unique. */
  readonly name: string;
  /** The `@Named` name, the only one that is safe to store. */
  readonly stableName: string | undefined;
  /** Undefined for a service's method. */
  readonly messageClass: Class | undefined;
  /** The handler's or the service's class. */
  readonly handlerClass: Class;
  /** The name of a service's method. */
  readonly method?: string | symbol;
  /** True for a service's method that returns no promise, and so cannot wait for anything. */
  readonly sync: boolean;
  /** The value of the nearest use of a mark. */
  mark<Value>(mark: Mark<Value>): Value | undefined;
  /** Every use of a mark, or of all marks, nearest first. */
  marks<Value = unknown>(mark?: Mark<Value>): PlacedMark<Value>[];
}

/** An operation as `wrap` sees it, at start-up. */
export interface Wiring extends Operation {
  /** The bus's time and randomness, which are virtual in a harness. */
  readonly clock: Clock;
  /** One object for a bus and all that `without` derives from it: the key for state that other buses must not share. */
  readonly family: object;
  /**
   * Verifies a dependency now, and gives a function that resolves it for a call, by its lifetime.
   * Layers from the `transaction` stage inward share scoped dependencies with the handler.
   */
  inject<T>(token: InjectionToken<T> | AbstractClass<T>): (context: Context) => T;
  /** Whether the bus has a decorator of this name that neither `@Skip` nor `only` keeps from the operation. */
  hasDecorator(name: string): boolean;
  /** Says in `bus.explain()` what the layer does for this operation, or why it stays out. */
  explain(text: string): void;
}

export type OperationFacts = Omit<Operation, 'mark' | 'marks'>;

export function createOperation(facts: OperationFacts, placed: readonly PlacedMark[]): Operation {
  return {
    ...facts,
    mark: <Value>(mark: Mark<Value>) => placed.find((use) => use.mark === mark)?.value as Value | undefined,
    marks: <Value>(mark?: Mark<Value>) => placed.filter((use) => !mark || use.mark === mark) as PlacedMark<Value>[],
  };
}

/** How a start-up problem names an operation: by the classes that the reader has to open. */
export function labelOf({ messageClass, handlerClass, name }: Operation): string {
  return messageClass ? `${messageClass.name} (${handlerClass.name})` : name;
}
