import { assemble, messagesHandledBy, operationOf } from './bus';
import { ConfigurationError } from './errors';
import { emptyContainer, registerValue, type Token } from './injection';
import type { Input } from './input';
import { kindOf, type Message, type ResultOf } from './messages';
import { Call, Context, type DecoratorClass, type HandlerDecorator, type SendOptions } from './pipeline';
import type { AbstractClass, Class } from './reflection';
import { Services, withHandlerContracts } from './services';

/** Ready-made dependencies, each with the token that it stands for. */
export type Provided = readonly (readonly [token: string | symbol | AbstractClass<unknown>, value: unknown])[];

/** What `decorate` cannot read from the handler. */
export interface DecorateOptions<M extends Message> {
  /** Needed only if the handler's class has no `@Handles`. */
  readonly message?: Class<M>;
  /** What rules, policies and decorator classes inject. */
  readonly provide?: Provided;
}

/** A handler inside its decorators. It is a `Handler` itself, so it can be wrapped again. */
export interface DecoratedHandler<M extends Message> {
  handle(input: Input<M> | Readonly<M>, contextOrOptions?: Context | SendOptions): Promise<ResultOf<M>>;
}

/** Wraps one handler instance by hand, in the order and with the verification of `createBus`. It needs no container. */
export function decorate<M extends Message>(
  handler: { handle(message: M, context: Context): unknown },
  decorators: readonly (HandlerDecorator | DecoratorClass)[],
  options: DecorateOptions<M> = {},
): DecoratedHandler<M> {
  const { message, provide = [] } = options;
  if (typeof handler?.handle !== 'function') {
    throw new ConfigurationError('decorate takes an object with a handle method. Give it an instance, not the class.');
  }
  const Handler = handler.constructor as Class;
  const handled = message ? [message] : messagesHandledBy(Handler);
  if (handled.length !== 1 || !kindOf(handled[0])) {
    throw new ConfigurationError(
      `decorate cannot tell which message ${Handler.name} handles. Pass { message: YourMessage }.`,
    );
  }

  const container = emptyContainer();
  for (const [token, value] of [...provide, [Handler, handler] as const])
    registerValue(container, token as Token, value);
  const operation = withHandlerContracts(operationOf(handled[0]!, Handler));
  const { dispatcher, routes } = assemble({
    operations: [operation],
    decorators,
    container,
    extend: (core) => new Services(core),
    removed: [],
    problems: [],
  });
  const route = routes[0]!;

  return {
    async handle(input, given) {
      if (!(given instanceof Context)) return (await dispatcher.run(route, undefined, input, given)) as ResultOf<M>;
      const { idempotencyKey, coerce, timeZone, attempt, call } = given;
      const context = given.nest(new Call(call.host, operation, call, undefined), { idempotencyKey, coerce, timeZone });
      return (await route.chain(input, context.with({ attempt }))) as ResultOf<M>;
    },
  };
}
