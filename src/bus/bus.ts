import type { DependencyContainer } from 'tsyringe';
import type { Outcome } from '../errors';
import type { Class } from '../input';
import type { Context } from '../pipeline/context';
import type { HandlerDecorator } from '../pipeline/decorator';
import type { DecoratorClass } from '../pipeline/decorator-class';
import type { CommandOrQuery, Message } from '../pipeline/messages';
import type { Operation } from '../pipeline/operation';
import type { SendOptions, Sender } from '../pipeline/sender';
import type { HandlerClass } from './handles';

/** Everything that a bus is made of. */
export interface BusOptions {
  /** Classes marked `@Handles`. */
  readonly handlers?: readonly HandlerClass[];
  /** Stages decide their order; the list only orders those within one stage, first outermost. */
  readonly decorators?: readonly (HandlerDecorator | DecoratorClass)[];
  /** Default: tsyringe's root container. Registrations are read once, so make them first. */
  readonly container?: DependencyContainer;
}

/** What goes with `bus.check`. */
export interface BusCheckOptions extends SendOptions {
  /** Gets the context in which the message passed: its principal may be one that a decorator supplied. */
  readonly onAccepted?: (context: Context) => void;
}

/** Runs messages through their chains. It never changes, and its functions work detached from it. */
export interface Bus extends Sender {
  /** Runs the stages down to `policy`, and gives the valid message. No business rule and no handler runs. */
  readonly check: {
    <M extends CommandOrQuery>(Message: Class<M>, input?: unknown, options?: BusCheckOptions): Promise<Outcome<M>>;
    <M extends CommandOrQuery>(message: M, options?: BusCheckOptions): Promise<Outcome<M>>;
    (
      MessageOrName: Class<CommandOrQuery> | string,
      input?: unknown,
      options?: BusCheckOptions,
    ): Promise<Outcome<CommandOrQuery>>;
  };
  /** Every chain, or those of one message, from the outside in, and why a decorator stayed out. For people only. */
  readonly explain: (Message?: Class<Message>) => string;
  /** A second bus that lacks these decorators, for trusted work. Input still becomes an instance. */
  readonly without: (...decorators: string[]) => Bus;
  /** What the bus can run, for adapters and for listings. */
  readonly operations: readonly Operation[];
}
