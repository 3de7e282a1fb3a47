import { onAbort, settle } from '../async';
import { ConfigurationError, PipelineError, TimeoutError } from '../errors';
import { Call, type Context, type Entry, type Next, type Operation, type SendOptions } from '../pipeline';

const MAX_DEPTH = 100;

/** Outermost calls that have hit the limit. All their further nesting fails, or a branching runaway would never end. */
const runaways = new WeakMap<Call, ConfigurationError>();

/** Runs a chain as work that is nested in the call of `from`. It stays synchronous if the chain does. */
export function runNested(
  from: Context,
  operation: Operation,
  chain: Next,
  message: unknown,
  options?: SendOptions,
  entry?: Entry,
): unknown {
  const lineage = from.call.lineage();
  refuseRunaway(lineage, operation);
  if (operation.kind === 'command') refuseWithinQuery(lineage, operation);

  const call = new Call(from.call.host, operation, from.call, options, entry);
  const [context, release] = followBothSignals(from, from.nest(call, options));
  if (context.aborted) {
    release();
    throw context.signal.reason;
  }

  // Counted from its start: a sibling may fail, and ask for a retry, while this one is still running.
  const affected = operation.kind === 'command' && from.transaction === undefined && !call.checkOnly ? lineage : [];
  for (const outer of affected) outer.effects++;
  return settle(
    () => chain(message, context),
    (result) => {
      release();
      return result;
    },
    (error) => {
      release();
      const mayHaveTakenEffect =
        error instanceof TimeoutError || (context.aborted && !(error instanceof PipelineError));
      if (!mayHaveTakenEffect) for (const outer of affected) outer.effects--;
      throw error;
    },
  );
}

function refuseRunaway(lineage: readonly Call[], operation: Operation): void {
  const outermost = lineage.at(-1)!;
  if (lineage.length >= MAX_DEPTH && !runaways.has(outermost)) {
    const operations = [operation, ...lineage.map((call) => call.operation)];
    const repeat = operations.indexOf(operation, 1);
    const path = operations.slice(0, repeat < 0 ? 5 : repeat + 1).map(({ name }) => name);
    const problem = `Calls are nested more than ${MAX_DEPTH} deep: … ${path.reverse().join(' → ')}. Give the recursion an end, or use a loop.`;
    runaways.set(outermost, new ConfigurationError(problem));
  }
  const runaway = runaways.get(outermost);
  if (runaway) throw runaway;
}

function refuseWithinQuery(lineage: readonly Call[], command: Operation): void {
  const query = lineage.find(({ operation }) => operation.kind === 'query');
  if (!query) return;
  throw new ConfigurationError(
    `The query ${query.operation.name} cannot send the command ${command.name}. Send it from a command, or make the query one.`,
  );
}

/** A signal of the nested call's own adds to the caller's. `AbortSignal.any` would leak on a long-lived signal. */
function followBothSignals(from: Context, nested: Context): [Context, release: () => void] {
  if (from.givenSignal === undefined || from.givenSignal === nested.givenSignal) return [nested, () => {}];
  const signals = [from.signal, nested.signal];
  const either = new AbortController();
  const releases = signals.map((signal) => onAbort(signal, () => either.abort(signal.reason)));
  return [nested.with({ signal: either.signal }), () => releases.forEach((release) => release())];
}
