import { concurrentDuties } from './concurrent-duties';
import { duties } from './duties';
import { RunnerTrial, type RunnerFixture } from './trial';

/**
 * The duties of a runner for `transaction()`, as tests by their titles. Each calls `setUp`, and rejects if the runner
 * fails it. Give them to any test framework, to run one at a time with a time limit of 10 seconds or more.
 */
export function runnerContract<Handle>(
  setUp: () => RunnerFixture<Handle> | PromiseLike<RunnerFixture<Handle>>,
): Record<string, () => Promise<void>> {
  return Object.fromEntries(
    Object.entries({ ...duties, ...concurrentDuties }).map(([title, duty]) => [
      title,
      async () => {
        const trial = new RunnerTrial((await setUp()) as RunnerFixture<unknown>);
        await trial.expectRows([], 'The table must be empty at first');
        await duty(trial);
      },
    ]),
  );
}
