import type { DependencyContainer } from 'tsyringe';
import type { Outcome } from '../errors';
import type { CommandOrQuery, DecoratorClass, HandlerDecorator, Operation, SendOptions, Sender } from '../pipeline';
import type { Class } from '../reflection';
import type { HandlerClass } from './handles';
import type { ServiceClass, ServiceEntry } from './services/service';

/** Everything that a bus is made of. */
export interface BusOptions {
  /** Classes marked `@Handles`. */
  readonly handlers?: readonly HandlerClass[];
  /** Classes whose every method gets the decorators, each as it is or through `service`. */
  readonly services?: readonly (ServiceClass | ServiceEntry)[];
  /** Stages decide their order; the list only orders those within one stage, first outermost. */
  readonly decorators?: readonly (HandlerDecorator | DecoratorClass)[];
  /** Default: tsyringe's root container. Registrations are read once, so make them first. */
  readonly container?: DependencyContainer;
}

/** Runs messages through their chains. It never changes, and its functions work detached from it. */
export interface Bus extends Sender {
  /** Runs the stages down to `policy`, and gives the valid message. No business rule and no handler runs. */
  readonly check: {
    <M extends CommandOrQuery>(Message: Class<M>, input?: unknown, options?: SendOptions): Promise<Outcome<M>>;
    <M extends CommandOrQuery>(message: M, options?: SendOptions): Promise<Outcome<M>>;
    (
      MessageOrName: Class<CommandOrQuery> | string,
      input?: unknown,
      options?: SendOptions,
    ): Promise<Outcome<CommandOrQuery>>;
  };
  /** One of `services`, decorated, and built by its lifetime. The options go with each call of its methods. */
  readonly resolve: <S extends object>(
    Service: ServiceClass<S>,
    options?: Pick<SendOptions, 'principal' | 'signal' | 'correlationId' | 'locale'>,
  ) => S;
  /** Every chain, or those of one message or service, from the outside in, and why a decorator stayed out. For people only. */
  readonly explain: (MessageOrService?: ServiceClass) => string;
  /** A second bus that lacks these decorators, for trusted work. Input still becomes an instance. */
  readonly without: (...decorators: string[]) => Bus;
  /** What the bus can run, for adapters and for listings. */
  readonly operations: readonly Operation[];
}
