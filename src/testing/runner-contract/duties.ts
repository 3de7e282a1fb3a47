import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { latch, succeeds, type RunnerTrial, type Statements } from './trial';

export type Duties = Readonly<Record<string, (trial: RunnerTrial) => Promise<void>>>;

/** Time enough for a statement that is not held back to be on its way. */
const PAUSE_MS = 50;

const failure = new Error('The handler failed on purpose.');

function failingAfter(id: number): (statements: Statements) => Promise<never> {
  return async ({ insert }) => {
    await insert(id);
    throw failure;
  };
}

/** What a runner owes to one command, and to those that are nested in it. */
export const duties: Duties = {
  async 'commits a command that succeeds'(trial) {
    await trial.send(({ insert }) => Promise.all([insert(1), insert(2)]));
    await trial.expectRows([1, 2], 'Commit when the work resolves');
  },

  async 'rolls back a command that fails, and passes its error on'(trial) {
    const error = await trial.send(failingAfter(1)).catch((thrown) => thrown);
    assert.ok(error === failure, `Reject with the very error of the work, not with ${error}.`);
    await trial.expectRows([], 'Roll back when the work rejects');
  },

  async 'undoes only the nested command that fails, at any depth'(trial) {
    await trial.send(async ({ insert, nest }) => {
      await insert(1);
      await succeeds(nest(failingAfter(2)));
      await nest(async (inner) => {
        await inner.insert(3);
        await succeeds(inner.nest(failingAfter(4)));
      });
      await succeeds(nest((inner) => inner.nest(({ insert }) => insert(5)).then(() => failingAfter(6)(inner))));
      await succeeds(nest(({ insert }) => insert(1)));
      await insert(7);
    });
    await trial.expectRows([1, 3, 7], 'Give each nested command a savepoint in its parent');
  },

  async 'undoes a nested command with its sender'(trial) {
    await succeeds(trial.send(({ nest }) => nest(({ insert }) => insert(1)).then(() => Promise.reject(failure))));
    await trial.expectRows([], 'Run a nested command in the transaction of its parent');
  },

  async 'loses no write that a sender makes beside a nested command that fails'(trial) {
    const sending = trial.send(async ({ insert, nest }) => {
      const begun = latch();
      const nested = succeeds(
        nest(async (inner) => {
          await inner.insert(1).finally(begun.open);
          await sleep(PAUSE_MS);
          throw failure;
        }),
      );
      await Promise.race([begun.opened, nested]);
      await Promise.all([insert(2), nested]);
    });
    await trial.expectRows(
      (await succeeds(sending)) ? [2] : [],
      "Hold back a sender's statements while a savepoint in it is open",
    );
  },

  async 'reports no success that a caught error has undone'(trial) {
    let isRepeatAccepted = false;
    const sending = trial.send(async ({ insert }) => {
      await insert(1);
      isRepeatAccepted = await succeeds(insert(1));
    });
    const kept = (await succeeds(sending)) ? [1] : [];
    assert.ok(!isRepeatAccepted, 'The table must refuse a second row with one id.');
    await trial.expectRows(kept, 'Reject if the database has rolled the transaction back after a failed statement');
  },

  async 'refuses a statement that comes after its transaction or savepoint has ended'(trial) {
    const ended: Statements[] = [];
    const keep = (statements: Statements): unknown => ended.push(statements);
    const keepAndFail = (statements: Statements): Promise<never> => (keep(statements), Promise.reject(failure));
    let accepted = 0;
    const insertLate = async (): Promise<void> => {
      for (const { insert } of ended.splice(0)) if (await succeeds(insert(accepted + 1))) accepted++;
    };
    await trial.send(keep);
    await succeeds(trial.send(keepAndFail));
    await insertLate();
    await trial.send(({ nest }) => succeeds(nest(keepAndFail)).then(insertLate));
    assert.ok(accepted === 0, `Let a handle refuse statements once its work has ended. ${accepted} of 3 were run.`);
    await trial.expectRows([], 'Do not run a statement that is refused');
  },

  async 'commits nothing of a command that is aborted between two writes'(trial) {
    const [caller, ended] = [new AbortController(), latch()];
    const handler = async ({ insert }: Statements): Promise<void> => {
      await insert(1);
      caller.abort();
      await sleep(PAUSE_MS);
      await insert(2);
    };
    const sending = trial.send((statements) => handler(statements).finally(ended.open), { signal: caller.signal });
    assert.ok(!(await succeeds(sending)), 'Reject when the work rejects.');
    if (caller.signal.aborted) await ended.opened;
    else await sending;
    await trial.expectRows([], 'Declare guardsStatements only if a handle refuses late statements');
  },
};
