import { ConfigurationError } from '../../errors';
import type { Context, HandlerDecorator } from '../../pipeline';
import { OpenTransaction } from './open-transaction';
import type { TransactionRunner } from './runner';

/** It has no database to roll back: state in memory undoes itself through `afterEnd`. */
const inMemory: TransactionRunner = { run: (work) => work(undefined) };

/**
 * Runs each attempt at a command, with its business rules, in a transaction of its own. Nested sends join it, and a
 * nested command gets a savepoint. Once the signal has aborted, it rolls back without waiting for the handler.
 * With no runner it is in memory, and undoes only what is registered with `context.transaction.afterEnd`.
 */
export function transaction<Handle>(...given: [] | [runner: TransactionRunner<Handle>]): HandlerDecorator {
  // A runner that is undefined, as by a circular import, must not pass for the wish to have none.
  const runner = given.length === 0 ? inMemory : (given[0] as TransactionRunner);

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
      if (runner === inMemory) operation.explain('in memory, so no database is rolled back');
      return function transaction(message, context) {
        const open = new OpenTransaction(runner, joinedBy(context), context);
        return open.run((inner) => next(message, inner));
      };
    },
  };
}

function problemsWith(runner: TransactionRunner<unknown>): string[] {
  if (typeof runner?.run !== 'function') {
    return [
      'transaction() was given something that is no runner. Give it postgresTransactions(pool), or an object with a run method.',
    ];
  }
  if (runner.token && runner.fallback === undefined) {
    return ['The runner of transaction() has a token but no fallback. Give it what queries use, such as the pool.'];
  }
  return [];
}
