import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { TransientError } from '../../errors';
import type { Duties } from './duties';
import { latch, succeeds, type RunnerTrial, type Statements } from './trial';

/** How long one command waits for another to begin. On a database with one connection, none does. */
const MEETING_MS = 1000;

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** What a runner owes to commands that run at once. */
export const concurrentDuties: Duties = {
  async 'keeps commands that run at once apart'(trial) {
    const sendings = upTo(30).map((id) =>
      trial.send(async ({ insert }) => {
        await insert(id);
        await insert(100 + id);
        if (id % 2 === 1) throw new Error('The handler failed on purpose.');
      }),
    );
    await Promise.allSettled(sendings);
    const kept = upTo(15).flatMap((half) => [2 * half, 100 + 2 * half]);
    await trial.expectRows(kept, 'Give each command a connection of its own, or let them take turns');
  },

  async 'throws TransientError for a deadlock'(trial) {
    const { outcomes, haveMet } = await deadlock(trial, ({ insert }, theirs) => insert(theirs));
    const errors = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason] : []));
    assert.ok(errors.length === 1, `One of two commands that add the same rows must fail, but ${errors.length} did.`);
    assert.ok(!haveMet || errors[0] instanceof TransientError, `Throw TransientError in place of ${errors[0]}.`);
    await trial.expectRows([0, 1], 'Roll back the command that loses a deadlock');
  },

  async 'commits no part of a command that catches a deadlock and goes on'(trial) {
    const written = [[0], [1]];
    const { outcomes } = await deadlock(trial, async ({ insert }, theirs) => {
      for (const id of [theirs, 10 + theirs]) if (await succeeds(insert(id))) written[1 - theirs]!.push(id);
    });
    const kept = written.filter((_, index) => outcomes[index]!.status === 'fulfilled').flat();
    await trial.expectRows(kept, 'After a deadlock, refuse every further statement and the commit');
  },

  async 'keeps serializable commands in order, if it offers that level'(trial) {
    if (!trial.fixture.runner.isolations?.includes('serializable')) return;
    const sendings = upTo(5).map((index) =>
      trial.sendSerializable(async ({ ids, insert }) => {
        const { length } = await ids();
        await sleep(20);
        await insert(index);
        return length;
      }),
    );
    await Promise.allSettled(sendings);
    const seen = (await Promise.all(sendings)).sort().join(', ');
    assert.ok(seen === upTo(5).join(', '), `Heed call.isolation. Five commands that each add a row saw ${seen} rows.`);
  },
};

/** Two commands add the rows 0 and 1. Once both have, each goes on with the id of the other's row. */
async function deadlock(
  trial: RunnerTrial,
  goOn: (statements: Statements, theirs: number) => Promise<unknown>,
): Promise<{ outcomes: PromiseSettledResult<unknown>[]; haveMet: boolean }> {
  const both = latch();
  let [arrived, haveMet] = [0, true];
  let timer: NodeJS.Timeout | undefined;
  const sendings = [0, 1].map((own) =>
    trial.send(async (statements) => {
      await statements.insert(own);
      if (++arrived === 2) both.open();
      else timer = setTimeout(() => ((haveMet = false), both.open()), MEETING_MS);
      await both.opened;
      clearTimeout(timer);
      await goOn(statements, 1 - own);
    }),
  );
  return { outcomes: await Promise.allSettled(sendings), haveMet };
}
