import { types } from 'node:util';
import { isPlain, type Data } from '../../input';
import { readValue } from '../../values';
import { VERSION, malformed, type InstanceNote, type StoredInput } from './envelope';
import type { MessageClasses } from './message-classes';

/** Undoes `writeInput`, into a copy that a transform or a handler may change. What does not fit is a refusal. */
export function readInput({ input, instances }: StoredInput, classes: MessageClasses): unknown {
  try {
    const value = valueOf(input);
    if (instances) restoreClasses(value, instances, classes);
    return value;
  } catch (error) {
    throw malformed('input', `cannot be read (${(error as Error).message})`);
  }
}

/** Plain JSON is copied here, several times faster than `readValue` would. */
function valueOf(input: unknown): unknown {
  let hasTags = false;
  function copy(json: unknown): unknown {
    if (typeof json !== 'object' || json === null) return json;
    if (Array.isArray(json)) return json.map(copy);
    const record: Data = { ...json };
    if (record.$ === 'Instance') throw new TypeError('the tag Instance is for values that stay in their process');
    for (const key of Object.keys(record)) {
      if (key === '$') hasTags = true;
      if (typeof record[key] === 'object') record[key] = copy(record[key]);
    }
    return record;
  }
  const plain = copy(input);
  return hasTags ? readValue(JSON.stringify({ version: VERSION, value: input })) : plain;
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
