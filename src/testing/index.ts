export { chaiOutcomes, type ChaiLike } from './chai-outcomes';
export { createHarness, type HandlerCall, type Harness, type HarnessOptions, type NestedSend } from './harness';
export { runnerContract } from './runner-contract/runner-contract';
export type { RunnerFixture } from './runner-contract/trial';
export { testContext } from './test-context';
export type { VirtualClock } from './virtual-clock';
