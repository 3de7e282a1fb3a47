import { types } from 'node:util';
import { InvalidInputError } from '../../../errors';
import type { Data } from '../../../input/plan/plan';
import { isPlain, isRecord } from '../../../input/run/kinds';

export type Path = (string | number)[];

/** What a place in the JSON stands for. An instance also has the properties that lead to its class. */
export type TypeNote = [path: Path, type: string, classPath?: readonly string[]];

/** Plain JSON, and notes on what JSON cannot say, inner places first. Kept apart, they cannot clash with any key. */
export interface Packed {
  readonly json: unknown;
  readonly notes: TypeNote[] | undefined;
}

/** What to store for an instance of a class, or undefined if it cannot be stored. */
export type Flatten = (instance: object) => { data: unknown; classPath?: readonly string[] } | undefined;

/** More than any schema lets through, and well within the stack. */
const MAX_DEPTH = 1100;

/** Copies a value into JSON that `unpack` turns into an equal one, or throws an `InvalidInputError`. */
export function pack(value: unknown, flatten: Flatten): Packed {
  const packer = new Packer(flatten);
  return { json: packer.value(value), notes: packer.notes };
}

class Packer {
  notes: TypeNote[] | undefined;
  private readonly path: Path = [];

  constructor(private readonly flatten: Flatten) {}

  value(value: unknown): unknown {
    switch (typeof value) {
      case 'string':
      case 'boolean':
        return value;
      case 'number':
        if (Object.is(value, -0)) return this.noted('-0', 'number');
        return Number.isFinite(value) ? value : this.noted(String(value), 'number');
      case 'bigint':
        return this.noted(String(value), 'bigint');
      case 'undefined':
        return this.noted(null, 'undefined');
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
    if (types.isDate(value)) return this.noted(value.toJSON(), 'date');
    if (types.isSet(value)) return this.noted(this.list([...value]), 'set');
    if (types.isMap(value)) return this.noted(this.list([...value]), 'map');
    if (types.isUint8Array(value)) {
      return this.noted(Buffer.from(value).toString('base64'), Buffer.isBuffer(value) ? 'buffer' : 'bytes');
    }
    const flat = this.flatten(value);
    if (!flat) return this.refuse(`an instance of ${value.constructor?.name}`);
    const json = isRecord(flat.data) ? this.record(flat.data) : this.value(flat.data);
    if (flat.classPath) (this.notes ??= []).push([[...this.path], 'instance', flat.classPath]);
    return json;
  }

  private list(items: readonly unknown[]): unknown[] {
    const json: unknown[] = [];
    for (let at = 0; at < items.length; at++) json.push(this.member(at, items[at]));
    return json;
  }

  /** A key that holds undefined counts as not sent, here as on the bus. */
  private record(record: Data): Data {
    const json: Data = { ...record };
    for (const key of Object.keys(json)) {
      const value = json[key];
      if (value === undefined) delete json[key];
      else if (typeof value !== 'string') json[key] = this.member(key, value);
    }
    return json;
  }

  private member(key: string | number, value: unknown): unknown {
    this.path.push(key);
    const json = this.value(value);
    this.path.pop();
    return json;
  }

  private noted(json: unknown, type: string): unknown {
    (this.notes ??= []).push([[...this.path], type]);
    return json;
  }

  private refuse(what: string): never {
    const message = `${this.path.at(-1) ?? 'the value'} is ${what}, which a job cannot hold. Pass plain data.`;
    throw new InvalidInputError([{ path: this.path.slice(0, 100), rule: 'isStorable', message }]);
  }
}
