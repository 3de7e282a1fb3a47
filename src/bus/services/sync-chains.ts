import { ConfigurationError } from '../../errors';
import type { Layer, Operation, Slot } from '../../pipeline';
import { isAsyncFunction } from '../../reflection';

/** The slot for a sync method's chain, where an async layer is a start-up problem. */
export function keptSync(slot: Slot): Slot {
  const wrap: Layer['wrap'] = (next, operation) => {
    const wrapped = slot.layer.wrap(next, operation);
    if (isAsyncFunction(wrapped)) throw wouldWait(slot.decorator.name, operation);
    return wrapped;
  };
  return { ...slot, layer: { wrap } };
}

export function wouldWait(decorator: string, { name }: Operation): ConfigurationError {
  return new ConfigurationError(
    `The decorator ${decorator} is async, and would make the sync method ${name} give a promise. ` +
      'Make the method async, or keep the decorator out with only((operation) => !operation.sync, …).',
  );
}
