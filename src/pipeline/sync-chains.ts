import { ConfigurationError } from '../errors';
import type { Operation } from './operation';

/** The start-up problem of an async layer in a chain that cannot wait. */
export function wouldWait(decorator: string, { name }: Operation): ConfigurationError {
  return new ConfigurationError(
    `The decorator ${decorator} is async, and would make the sync method ${name} give a promise. ` +
      'Make the method async, or keep the decorator out with only((operation) => !operation.sync, …).',
  );
}
