import { ConfigurationError } from '../../errors';
import type { Context, HandlerDecorator } from '../../pipeline';
import { Isolation, isolationProblems, requireIsolation } from './isolation';
import { OpenTransaction } from './open-transaction';
import { opensTransaction } from './opening';
import { runners, type TransactionRunner } from './runner';
import { statementSignalOf, withStatementSignal } from './statement-signal';

/**
 * Runs each attempt at a command, with its business rules, in a transaction of its own. Nested sends join it, and a
 * nested command gets a savepoint. Once the signal has aborted, nothing that the attempt writes is committed.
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

  function handleFor(context: Context | undefined): unknown {
    const signal = context && statementSignalOf(context);
    return joinedBy(context)?.handle ?? (signal && runner.fallbackFor?.(signal)) ?? runner.fallback;
  }

  return {
    name: 'transaction',
    stage: 'transaction',
    provides: runner?.token ? [{ token: runner.token, resolve: handleFor }] : [],
    aroundStage: (next, stage, operation) =>
      runner?.within ? withStatementSignal(runner, next, stage, operation) : next,
    enforces: [Isolation],
    verify: (operations) => [
      ...problemsWith(runner),
      ...operations.flatMap((operation) => isolationProblems(operation, runner?.isolations)),
    ],
    requiredBy: (operation) =>
      operation.mark(Isolation)
        ? 'Its @Isolation would do nothing: let transaction() cover it, or remove the mark.'
        : undefined,
    wrap(next, operation) {
      if (!opensTransaction(operation)) {
        operation.explain('only a command opens one');
        return next;
      }
      runners.set(operation, runner);
      const isolation = operation.mark(Isolation);
      if (isolation) operation.explain(isolation);
      return function transaction(message, context) {
        const parent = joinedBy(context);
        if (parent && isolation) requireIsolation(operation, isolation, parent.isolation ?? runner.defaultIsolation);
        return new OpenTransaction(runner, parent, context, parent ? parent.isolation : isolation).run(next, message);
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
