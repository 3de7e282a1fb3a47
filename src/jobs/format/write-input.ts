import { types } from 'node:util';
import { InvalidInputError } from '../../errors';
import { inputBehind, isPlain, type Data } from '../../input';
import { classNameOf, hidesState, writeValue } from '../../values';
import type { InstanceNote, StoredInput } from './envelope';
import type { MessageClasses } from './message-classes';

/** More than any schema lets through, and within the stack. */
const MAX_DEPTH = 1100;

/** Copies input into the format of stored values, or throws an `InvalidInputError` that says where it cannot. */
export function writeInput(input: unknown, classes: MessageClasses): StoredInput {
  const snapshot = new Snapshot(classes);
  const copy = snapshot.of(input);
  return {
    input: snapshot.needsTags ? JSON.parse(writeValue(copy, false)).value : copy,
    instances: snapshot.instances,
  };
}

/** Takes the classes out of input: `writeValue` would apply a response's `@Exclude` and `@Transform` to an instance. */
class Snapshot {
  instances: InstanceNote[] | undefined;
  /** Most input is plain JSON, which is its own stored form. */
  needsTags = false;
  private readonly path: (string | number)[] = [];

  constructor(private readonly classes: MessageClasses) {}

  of(value: unknown): unknown {
    switch (typeof value) {
      case 'string':
      case 'boolean':
        return value;
      case 'number':
        return Number.isFinite(value) && !Object.is(value, -0) ? value : this.tagged(value);
      case 'bigint':
      case 'undefined':
        return this.tagged(value);
      case 'object':
        return value === null ? null : this.object(value);
      default:
        return this.refuse(`a ${typeof value}`);
    }
  }

  private object(value: object): unknown {
    if (this.path.length > MAX_DEPTH) return this.refuse('a cycle, or too deep');
    if (Array.isArray(value)) return this.list(value);
    if (isPlain(value)) return this.record(value);
    if (types.isDate(value) || types.isUint8Array(value)) return this.tagged(value);
    if (types.isSet(value)) return this.tagged(new Set(this.list([...value])));
    if (types.isMap(value)) return this.tagged(new Map(this.list([...value]) as [unknown, unknown][]));

    // A Standard Schema cannot read its own output, so the worker is given what that was made of.
    const input = inputBehind(value);
    if (input) return this.record(input);

    const classPath = this.classes.pathOf(value);
    if (!classPath || hidesState(value)) return this.refuse(`an instance of ${classNameOf(value)}`);
    (this.instances ??= []).push({ at: [...this.path], class: classPath });
    return this.record(value as Data);
  }

  private list(items: readonly unknown[]): unknown[] {
    const copy: unknown[] = [];
    for (let at = 0; at < items.length; at++) copy.push(this.member(at, items[at]));
    return copy;
  }

  /** A key that holds undefined counts as not sent, here as on the bus. */
  private record(record: Data): Data {
    const copy: Data = { ...record };
    for (const key of Object.keys(copy)) {
      const value = copy[key];
      if (key === '$') this.needsTags = true;
      if (value === undefined) delete copy[key];
      else if (typeof value !== 'string') copy[key] = this.member(key, value);
    }
    return copy;
  }

  private member(key: string | number, value: unknown): unknown {
    this.path.push(key);
    const copy = this.of(value);
    this.path.pop();
    return copy;
  }

  private tagged(value: unknown): unknown {
    this.needsTags = true;
    return value;
  }

  private refuse(what: string): never {
    const message = `${this.path.at(-1) ?? 'the input'} is ${what}, which a job cannot hold. Pass plain data.`;
    throw new InvalidInputError([{ path: this.path.slice(0, 100), rule: 'isStorable', message }]);
  }
}
