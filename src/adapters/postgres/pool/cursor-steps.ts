import { EventEmitter } from 'node:events';
import type { Connection as Wire, Submittable } from 'pg';
import { ConfigurationError } from '../../../errors';

const REQUESTS = ['parse', 'bind', 'describe', 'execute', 'close'] as const;
const ANSWERS = [
  'handleRowDescription',
  'handleDataRow',
  'handlePortalSuspended',
  'handleCommandComplete',
  'handleEmptyQuery',
] as const;

type Handler = (typeof ANSWERS)[number] | 'handleReadyForQuery' | 'handleError';

/** A `Cursor` of pg-cursor, or a `QueryStream` of pg-query-stream, which holds one. */
interface Cursor extends Submittable, Record<Handler, (message?: unknown) => void> {
  readonly cursor?: { readonly read?: unknown };
  readonly read?: unknown;
  readonly _result?: unknown;
}

/**
 * Runs a cursor within a transaction. pg would give it the connection until its last row, so a loop that writes for
 * each row would wait for ever. But in a transaction a portal outlives other statements. So the cursor gets a stand-in
 * for the connection, and each of its round trips takes a turn as a statement does.
 */
export function runInSteps(submittable: Submittable, send: (step: Submittable) => Promise<unknown>): void {
  const cursor = submittable as Cursor;
  if (cursor._result === undefined || typeof (cursor.cursor ?? cursor).read !== 'function') {
    throw new ConfigurationError(
      'Within a command, a client runs statements, pg-cursor and pg-query-stream, but no other submittable such as ' +
        "COPY. Use INSERT or SELECT, or put @Skip('transaction') on the command's handler.",
    );
  }
  const standIn = new EventEmitter();
  const requests: ((wire: Wire) => void)[] = [];
  let hasFailed = false;

  async function roundTrip(isLast: boolean): Promise<void> {
    const answers: (() => void)[] = [];
    try {
      await send(stepOf(cursor, requests.splice(0), standIn, answers));
      // They are passed on from here, so that the cursor's listeners run in its command's asynchronous context.
      if (!hasFailed) for (const answer of answers) answer();
    } catch (error) {
      if (!hasFailed && !isLast) {
        hasFailed = true;
        cursor.handleError(error);
      }
    }
    if (!isLast) return;
    if (!hasFailed) cursor.handleReadyForQuery();
    standIn.emit('readyForQuery');
  }

  const queueing = REQUESTS.map((name) => [name, (body: never) => requests.push((wire) => wire[name](body, true))]);
  const ending = { flush: () => void roundTrip(false), sync: () => void roundTrip(true) };
  cursor.submit(Object.assign(standIn, Object.fromEntries(queueing), ending));
}

/** One round trip, as a submittable. It collects the server's answers. */
function stepOf(
  cursor: Cursor,
  requests: readonly ((wire: Wire) => void)[],
  standIn: EventEmitter,
  answers: (() => void)[],
): Submittable {
  const onNoData = (): void => void answers.push(() => standIn.emit('noData'));
  const collecting = ANSWERS.map((name) => [name, (message: unknown) => answers.push(() => cursor[name](message))]);
  let used: Wire | undefined;
  const end = (error?: unknown): void => {
    used?.off('noData', onNoData);
    step.callback!(error);
  };
  const step = {
    ...(Object.fromEntries(collecting) as object),
    // pg sets the callback, and gives the result its client's type parsers.
    callback: undefined as ((error: unknown) => void) | undefined,
    _result: cursor._result,
    submit(wire: Wire): void {
      used = wire.on('noData', onNoData);
      for (const request of requests) request(wire);
      wire.sync();
    },
    handleError: end,
    handleReadyForQuery: () => end(),
  };
  return step;
}
