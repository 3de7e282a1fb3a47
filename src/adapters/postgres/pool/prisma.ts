import { emitWarning } from '../../../errors';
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

async function inOwnTick(operation: { args: unknown; query(args: unknown): unknown }): Promise<unknown> {
  await tickOf(ambient() ?? NO_CALL);
  return operation.query(operation.args);
}

let needsNoWarning = false;

/**
 * Give it to the last `$extends` of a Prisma client on `transactions.pool`. Prisma sends the `findUnique` calls and
 * `$transaction([…])` lists of one tick together, which would run one command's in another's transaction. This gives
 * each call a tick of its own, within which Prisma still merges.
 */
export function prismaExtension<Client extends { $extends: unknown }>(client: Client): Client {
  needsNoWarning = true;
  const extendable = client as { $extends(extension: object): Client };
  return extendable.$extends({ name: 'cqs-pipeline', query: { $allOperations: inOwnTick } });
}

/**
 * Call it when someone listens to the pool, as Prisma's adapter does when it connects. Only the stack tells that it is
 * Prisma. It is no error, because a program with a client for each attempt is safe without the extension.
 */
export function warnOfBarePrisma(): void {
  if (needsNoWarning || !new Error().stack?.includes('PrismaPgAdapterFactory')) return;
  needsNoWarning = true;
  emitWarning(
    "Prisma uses transactions.pool without prismaExtension, so one command's reads can run in another's transaction. " +
      'Write: new PrismaClient({ adapter }).$extends(prismaExtension)',
  );
}
