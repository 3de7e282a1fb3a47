import { ambient } from '../ambient';

/** The tick that the operations of each call are waiting for. */
const ticks = new WeakMap<object, Promise<void>>();
const NO_CALL = {};

/** Node runs all that follows from one `setImmediate` callback before it starts the next. */
function tickOf(call: object): Promise<void> {
  const tick = ticks.get(call) ?? new Promise<void>((resolve) => setImmediate(() => (ticks.delete(call), resolve())));
  ticks.set(call, tick);
  return tick;
}

/**
 * Give it to the last `$extends` of a Prisma client on `transactions.pool`. Prisma sends the `findUnique` calls and
 * `$transaction([…])` lists of one tick together, which would run one command's in another's transaction. This gives
 * each call a tick of its own, within which Prisma still merges.
 */
export const prismaExtension = {
  name: 'cqs-pipeline',
  query: {
    async $allOperations<Args, Result>(operation: {
      args: Args;
      query: (args: Args) => PromiseLike<Result>;
    }): Promise<Result> {
      await tickOf(ambient() ?? NO_CALL);
      return operation.query(operation.args);
    },
  },
};
