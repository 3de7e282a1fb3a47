import { expect } from 'chai';

/** Waits for something that has no event. It gives up before mocha does, so that no loop outlives its test. */
export async function until(holds: () => unknown) {
  const deadline = Date.now() + 15_000;
  while (!(await holds())) {
    if (Date.now() > deadline) expect.fail(`never came true: ${holds}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}
