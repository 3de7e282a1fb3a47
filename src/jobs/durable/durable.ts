import { runners } from '../../decorators';
import { ConfigurationError } from '../../errors';
import type { HandlerDecorator, Operation, Wiring } from '../../pipeline';
import { Jobs, engines, jobsWithin } from './jobs';
import { Cron, Durable } from './marks';
import { storingRelay } from './publishing';
import type { JobEdge } from './runner';
import type { JobEngine, JobStore } from './store';
import { durableMarkOn, durableProblems } from './verification';

/**
 * Stores the events of `@Durable` listeners and makes `Jobs` injectable. In a worker it completes each job within the
 * job's own transaction, so that the job has exactly one effect in that database. It needs `transaction()`.
 */
export function durable(store: JobStore): HandlerDecorator {
  const engine = store?.engine;
  return {
    name: 'durable',
    stage: 'transaction',
    inside: ['transaction'],
    enforces: [Durable, Cron],
    relay: storingRelay(engine),
    provides: [{ token: Jobs, resolve: (context) => jobsWithin(engine, context!) }],
    // Without it, a job would be completed after its transaction, and a crash in between would repeat its effect.
    requiredBy: (operation) =>
      mayBeJob(operation)
        ? 'It may run as a job, and durable() gives a job one effect. Let durable() cover it.'
        : undefined,
    verify(operations) {
      if (!engine) return ['durable() has no store. Give it pgBossJobs(pool).'];
      engines.set(operations, engine);
      return durableProblems(operations);
    },
    // Chains are built from the inside out, so only a layer outside transaction() can know its runner.
    layers: engine?.isSimulated
      ? []
      : [{ stage: 'resilience', wrap: (next, operation) => (requireTransaction(operation, engine), next) }],
    wrap(next, operation) {
      if (!mayBeJob(operation)) {
        operation.explain('it is never a job');
        return next;
      }
      operation.explain('as a job, it is completed in this transaction');
      return function durable(message, context) {
        const joining = context.transaction && (context.call.edge as JobEdge | undefined)?.join?.(context);
        return joining ? joining.then(() => next(message, context)) : next(message, context);
      };
    },
  };
}

function requireTransaction(operation: Wiring, engine: JobEngine): void {
  const runner = runners.get(operation);
  const problem = runner && engine?.problemWith?.(runner);
  if (problem) throw new ConfigurationError(problem);
  const mark = durableMarkOn(operation);
  if (mark && !operation.hasDecorator('transaction')) {
    throw new ConfigurationError(
      `${mark} needs a transaction. Add transaction(postgresTransactions(pool)) to "decorators", and do not skip it there.`,
    );
  }
}

function mayBeJob(operation: Operation): boolean {
  return operation.kind === 'command' ? operation.stableName !== undefined : operation.mark(Durable) !== undefined;
}
