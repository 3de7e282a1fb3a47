import { getFromContainer } from 'class-validator';
import type { Class } from '../../reflection';

/**
 * Supplies rule classes and validators from class-validator's container, which constructs them without arguments
 * unless the app has called `useContainer`.
 */
export function fromContainer<I>(Class: Class<I>, problems: string[]): () => I {
  if (Class.length > 0 && !canSupply(Class)) {
    problems.push(
      `${Class.name} has constructor parameters, and nothing supplies them. ` +
        `Use it through a bus, pass the "inject" option, or call class-validator's useContainer first.`,
    );
  }
  let instance: I | undefined;
  return () => (instance ??= getFromContainer(Class as new () => I));
}

class Probe {}

function canSupply(Class: Class<unknown>): boolean {
  try {
    const values = Object.values(getFromContainer(Class as new () => object));
    return (values.length > 0 && !values.includes(undefined)) || hasUserContainer();
  } catch {
    return false;
  }
}

/** The default container, unlike most others, gives one and the same instance of any class. */
function hasUserContainer(): boolean {
  try {
    const probe = getFromContainer(Probe);
    return !(probe instanceof Probe) || probe !== getFromContainer(Probe);
  } catch {
    return true;
  }
}
