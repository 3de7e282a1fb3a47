import { ConfigurationError } from '../errors';

/** Runs one step of start-up. If it finds problems they join the list, and it gives nothing, so that start-up goes on. */
export function notingProblems<T>(problems: string[], step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    problems.push(...error.problems);
    return undefined;
  }
}
