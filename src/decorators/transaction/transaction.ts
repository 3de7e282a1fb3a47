import { ConfigurationError } from '../../errors';
import type { Context, HandlerDecorator } from '../../pipeline';
import { OpenTransaction } from './open-transaction';
import type { TransactionRunner } from './runner';

/**
 * Runs each attempt at a command, with its business rules, in a transaction of its own. Nested sends join it, and a
 * nested command gets a savepoint. Once the signal has aborted, it rolls back without waiting for the handler.
 * There is no default runner: one that undid nothing would let retries repeat writes.
 */
export function transaction<Handle>(runner: TransactionRunner<Handle>): HandlerDecorator {
  function joinedBy(context: Context | undefined): OpenTransaction | undefined {
    const current = context?.transaction;
    if (current === undefined || (current instanceof OpenTransaction && current.runner === runner)) return current;
    throw new ConfigurationError(
      `${context!.operation.name} runs inside a transaction that another runner opened. Give both transaction() the same runner.`,
    );
  }

  return {
    name: 'transaction',
    stage: 'transaction',
    provides: runner?.token
      ? [{ token: runner.token, resolve: (context) => joinedBy(context)?.handle ?? runner.fallback }]
      : [],
    verify: () => problemsWith(runner),
    wrap(next, operation) {
      if (operation.kind !== 'command') {
        operation.explain('only a command opens one');
        return next;
      }
      return function transaction(message, context) {
        const open = new OpenTransaction(runner, joinedBy(context), context);
        return open.run((inner) => next(message, inner));
      };
    },
  };
}

function problemsWith(runner: TransactionRunner<unknown>): string[] {
  if (typeof runner?.run !== 'function') {
    return ['transaction() has no runner. Give it postgresTransactions(pool), or an object with a run method.'];
  }
  if (runner.token && runner.fallback === undefined) {
    return ['The runner of transaction() has a token but no fallback. Give it what queries use, such as the pool.'];
  }
  return [];
}
