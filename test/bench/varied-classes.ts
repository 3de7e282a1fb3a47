import { Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import type { Class } from 'cqs-pipeline';

/** An input class as an application would have it, with valid inputs and one that is not. */
export interface VariedClass {
  readonly Class: Class;
  readonly isAsync: boolean;
  readonly inputs: readonly object[];
  readonly invalid: object;
}

/** A kind of property: its emitted type, its decorators, and a valid value for each whole number. */
type Kind = [type: unknown, decorators: PropertyDecorator[], value: (seed: number) => unknown];

const INPUTS_PER_CLASS = 8;
const STATUSES = { Draft: 'draft', Open: 'open', Paid: 'paid', Sent: 'sent', Closed: 'closed' };
const NOUNS = 'user team order item page file note plan tag role site task card step view rule'.split(' ');
const PARTS = 'Id Name Type Status Url Count Key Title Text Value At List Mode Code Size Flag'.split(' ');
const each = { each: true };

@cv.ValidatorConstraint({ name: 'isKnown', async: true })
class IsKnown {
  async validate(value: string) {
    return value !== 'unknown';
  }
}

const text = (seed: number) => `Some text ${seed}`;
const uuid = (seed: number) => `${(0x1000_0000 + seed).toString(16)}-3b7d-4bad-9bdd-2b0d7b3dcb6d`;
const time = (seed: number) => new Date(1.8e12 + seed * 1e7).toISOString();
const listOf = (item: Kind[2]) => (seed: number) => Array.from({ length: 1 + (seed % 3) }, (_, at) => item(seed + at));
const trimmed = () => Transform(({ value }) => (typeof value === 'string' ? value.trim() : value));
const whenSent = () => cv.ValidateIf((_, value) => value !== null);

/** Each kind with its weight, so that the rules that applications use most are the most frequent. */
const KINDS: [weight: number, make: () => Kind][] = [
  [20, () => [String, [cv.IsString()], text]],
  [9, () => [String, [cv.IsString(), cv.IsNotEmpty()], text]],
  [9, () => [String, [cv.IsString(), cv.IsDefined()], text]],
  [4, () => [String, [cv.IsString(), cv.MaxLength(200)], text]],
  [10, () => [Boolean, [cv.IsBoolean()], (seed) => seed % 2 === 0]],
  [8, () => [String, [cv.IsUUID()], uuid]],
  [7, () => [String, [cv.IsEnum(STATUSES)], (seed) => Object.values(STATUSES)[seed % 5]]],
  [5, () => [Number, [cv.IsNumber()], (seed) => seed / 4]],
  [3, () => [Number, [Type(() => Number), cv.IsInt(), cv.Min(0)], (seed) => seed]],
  [4, () => [Array, [cv.IsArray(), cv.IsString(each)], listOf(text)]],
  [2, () => [Array, [cv.IsArray(), cv.IsUUID('4', each)], listOf(uuid)]],
  [4, () => [String, [trimmed(), cv.IsString()], text]],
  [3, () => [Object, [whenSent(), cv.IsString()], (seed) => (seed % 4 ? text(seed) : null)]],
  [2, () => [Object, [cv.IsObject()], (seed) => ({ source: 'web', visit: seed })]],
  [2, () => [String, [cv.IsEmail()], (seed) => `person${seed}@example.com`]],
  [1, () => [String, [cv.IsUrl()], (seed) => `https://example.com/files/${seed}`]],
  [1, () => [String, [cv.IsDateString()], time]],
  [2, () => [Date, [Type(() => Date), cv.IsDate()], time]],
];
const WEIGHTED_KINDS = KINDS.flatMap(([weight, make]) => Array<() => Kind>(weight).fill(make));

/** So many classes, always the same for one seed. One in 25 has an async rule, and about a third nest others. */
export function variedClasses(count: number, seed: number): VariedClass[] {
  let state = seed;
  const below = (limit: number) => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 8) % limit;

  function nested(depth: number): Kind {
    const [Class, value] = modelOf(depth + 1, false);
    const type = Type(() => Class);
    return below(2)
      ? [Class, [cv.ValidateNested(), type], value]
      : [Array, [cv.IsArray(), cv.ValidateNested(each), type], listOf(value)];
  }

  function modelOf(depth: number, isAsync: boolean): [Class, (seed: number) => object] {
    const size = 1 + below(5) + below(5) + (below(12) === 0 ? below(20) : 0);
    const names = [...new Set(Array.from({ length: size }, () => NOUNS[below(16)] + PARTS[below(16)]))];
    // Written as source, so that each class has declared fields and a constructor of its own.
    const Class = new Function(`return class Input${state} { ${names.join('; ')} }`)();
    const fields = names.map((name, at) => {
      const kind = depth < 2 && below(14) === 0 ? nested(depth) : WEIGHTED_KINDS[below(WEIGHTED_KINDS.length)]();
      const [type, decorators, value] = kind;
      const isOptional = at > 0 && below(2) === 0;
      if (isOptional) decorators.push(cv.IsOptional());
      if (isAsync && at === 0) decorators.push(cv.Validate(IsKnown));
      Reflect.defineMetadata('design:type', type, Class.prototype, name);
      for (const decorate of decorators) decorate(Class.prototype, name);
      return { name, isOptional, value };
    });
    const sent = () => fields.filter(({ isOptional }) => !isOptional || below(3) > 0);
    return [Class, (seed) => Object.fromEntries(sent().map(({ name, value }) => [name, value(seed + below(1000))]))];
  }

  return Array.from({ length: count }, (_, at) => {
    const isAsync = at % 25 === 24;
    const [Class, inputOf] = modelOf(0, isAsync);
    const inputs = Array.from({ length: INPUTS_PER_CLASS }, (_, seed) => JSON.parse(JSON.stringify(inputOf(seed))));
    return { Class, isAsync, inputs, invalid: { ...inputs[0], [Object.keys(inputs[0])[0]]: [[5]] } };
  });
}
