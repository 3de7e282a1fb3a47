import { types } from 'node:util';
import { isPlain, type Data } from '../../input';
import { readValue } from '../../values';
import { VERSION, malformed, type InstanceNote, type StoredInput } from './envelope';
import type { MessageClasses } from './message-classes';

/**
 * Undoes `writeInput`. What does not fit is a refusal. The result shares its plain data with the stored form,
 * so whoever still needs that must pass a copy: a transform or a handler may change it.
 */
export function readInput({ input, instances }: StoredInput, classes: MessageClasses): unknown {
  try {
    const value = hasTags(input) ? readValue(JSON.stringify({ version: VERSION, value: input })) : input;
    if (instances) restoreClasses(value, instances, classes);
    return value;
  } catch (error) {
    throw malformed('input', `cannot be read (${(error as Error).message})`);
  }
}

/** Most input is plain JSON, which is its own stored form. It looks at every part, to refuse a foreign instance. */
function hasTags(json: unknown): boolean {
  if (typeof json !== 'object' || json === null) return false;
  let found = false;
  if (Array.isArray(json)) {
    for (const item of json) found = hasTags(item) || found;
    return found;
  }
  for (const key in json) {
    const part = (json as Data)[key];
    if (key === '$' && (part === 'Instance' || part === 'Class')) {
      throw new TypeError(`the tag ${part} is for values that stay in their process`);
    }
    if (key === '$' || (typeof part === 'object' && hasTags(part))) found = true;
  }
  return found;
}

function restoreClasses(root: unknown, instances: readonly InstanceNote[], classes: MessageClasses): void {
  const listed = new Map<unknown, unknown[]>();
  /** Only own keys are followed, so no path reaches a prototype. */
  function step(holder: unknown, key: string | number): unknown {
    if ((types.isSet(holder) || types.isMap(holder)) && !listed.has(holder)) listed.set(holder, [...holder]);
    const members = listed.get(holder) ?? holder;
    return typeof members === 'object' && members && Object.hasOwn(members, key) ? (members as Data)[key] : undefined;
  }

  for (const { at, class: classPath } of instances) {
    const instance = at.reduce(step, root);
    const prototype = classes.prototypeAt(classPath);
    if (!isPlain(instance)) throw new TypeError('it has no object where "instances" names one');
    if (!prototype) throw new TypeError('the message has no class where "instances" names one');
    Object.setPrototypeOf(instance, prototype);
  }
}
