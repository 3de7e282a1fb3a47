import type { Outcome } from '../errors';
import type { CommandOrQuery } from '../messages';
import type { Operation, SendOptions, Sender } from '../pipeline';
import type { AbstractClass, Class } from '../reflection';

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
    Service: AbstractClass<S>,
    options?: Pick<SendOptions, 'principal' | 'signal' | 'correlationId' | 'locale'>,
  ) => S;
  /** Every chain, or those of one message or service, from the outside in, and why a decorator stayed out. For people only. */
  readonly explain: (MessageOrService?: AbstractClass) => string;
  /** A second bus that lacks these decorators, for trusted work. Input still becomes an instance. */
  readonly without: (...decorators: string[]) => Bus;
  /** What the bus can run, for adapters and for listings. */
  readonly operations: readonly Operation[];
}
