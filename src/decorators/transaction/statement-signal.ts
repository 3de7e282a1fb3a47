import { LazySignal, onAbort } from '../../async';
import { TimeoutError } from '../../errors';
import { ContextKey, type Context, type Next, type Operation, type Stage } from '../../pipeline';
import { ownTimeLimit } from '../time-limit';
import { runners, type TransactionRunner } from './runner';

type Signal = AbortSignal | LazySignal | undefined;

const signalKey = new ContextKey<Signal>('statement signal');

/** The signal that cancels a statement which is made in this context, outside a transaction. */
export const statementSignalOf = (context: Context): Signal => context.get(signalKey);

/**
 * Lets an abort cancel what only reads: validators, policies and a query's handler. What may write outside a transaction,
 * such as a listener, an audit trail or a store's clean-up, must not be lost or halved because a caller has left.
 */
export function withStatementSignal(runner: TransactionRunner, next: Next, stage: Stage, operation: Operation): Next {
  const signalOf = signalFrom(stage, operation);
  if (!signalOf) return next;
  // A call may be sent from within another, and must not inherit its transaction.
  const isEntrance = stage === 'observe';
  return function statementSignal(message, outer) {
    const signal = signalOf(outer);
    const isNew = signal !== statementSignalOf(outer);
    if (!isNew && !isEntrance) return next(message, outer);
    const context = isNew ? outer.withValue(signalKey, signal) : outer;
    return runner.within!(context, signal, () => next(message, context));
  };
}

const given = (context: Context): Signal => context.givenSignal;
const none = (): Signal => undefined;

/** What picks the signal for this stage and those within it, if it changes here. A method serves whoever calls it. */
function signalFrom(stage: Stage, operation: Operation): ((context: Context) => Signal) | undefined {
  const { kind } = operation;
  if (stage === 'observe') return kind === 'method' ? statementSignalOf : none;
  if (stage === 'transaction' && !runners.has(operation)) return kind === 'query' ? given : forWriter;
  if (kind === 'method' || kind === 'event') return undefined;
  return stage === 'input' ? given : stage === 'app' ? none : undefined;
}

/** Work that has run out of time is reported as failed, so its statements need not hold the pool any longer. */
function forWriter(context: Context): Signal {
  if (context.transaction || statementSignalOf(context)) return context.givenSignal;
  if (!ownTimeLimit(context)) return undefined;
  const [limited, own] = [context.givenSignal!, new LazySignal()];
  onAbort(limited, () => limited.reason instanceof TimeoutError && own.abort(limited.reason));
  return own;
}
