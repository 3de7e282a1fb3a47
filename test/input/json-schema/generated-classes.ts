import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import fc from 'fast-check';
import { IsNotBlank, IsNotDefault, OneOrMany } from 'cqs-pipeline';
import { Colour, Size } from '../built-in-rules';

/** Decorators as their source text, so that a counterexample can be read, with values that may pass them. */
interface Trait {
  readonly source: string[];
  readonly values: fc.Arbitrary<unknown>;
  readonly nested?: Model[];
}
type Model = Record<string, { source: string[]; nested?: Model[]; preset?: unknown }>;

const ODD = [
  null,
  true,
  0,
  1,
  3,
  -1,
  2.5,
  9,
  '',
  ' ',
  'a',
  'AB',
  'abcdef',
  'red',
  '😀',
  [],
  [1, 1],
  ['a'],
  [null],
  [[]],
  [{}, {}],
  {},
  { a: 1 },
];
const odd = fc.constantFrom<unknown>(...ODD);
const mostly = (values: fc.Arbitrary<unknown>) =>
  fc.oneof({ arbitrary: values, weight: 7 }, { arbitrary: odd, weight: 1 });
const trait = (source: string, ...values: unknown[]): Trait => ({
  source: source.split(' @'),
  values: fc.constantFrom(...values),
});

const LEAVES = [
  trait('IsString(#)', 'a', ''),
  trait('IsString(#) @IsNotEmpty(#)', 'a', ''),
  trait('Length(1, 2, #) @Matches(/^[a-c]+$/i, #)', 'aB', 'abc', 'z'),
  trait('IsInt(#) @Min(1, #) @Max(3, #)', 1, 3, 4),
  trait('IsPositive(#) @Min(-1, #)', 0, 0.5),
  trait('IsNegative(#) @Max(-1, #)', -1, -0.5),
  trait('IsBoolean(#)', true, false),
  trait('IsEnum(Colour, #)', 'red', 'blue'),
  trait('IsEnum(Size, #) @NotEquals(0, #)', 0, 1, 'Large'),
  trait('IsIn([1, "a", null, true], #)', 1, 'a', null, true),
  trait('IsNotIn([1, "a"], #)', 1, 'a', 2),
  trait('IsDefined(#)', 1, 'a', {}),
  trait('IsNotDefault(#)', 0, 1, false),
  trait('IsNotBlank(#)', 'a', '\u200b'),
  trait('IsEmpty(#)', '', null),
  trait('IsObject(#)', {}, { a: [1] }),
  trait('IsNotEmptyObject(undefined, #)', {}, { a: 1 }),
  trait('IsEmail(undefined, #)', 'jörg@example.com', 'a@'),
  trait('Allow()', 1, 'a'),
  trait('Type(() => Number) @IsInt(#)', 1, 2),
  trait('Type(() => Number) @Allow()', 1, [1]),
  trait('Type(() => Boolean) @IsBoolean(#)', true),
  trait('Type(() => String) @IsString(#)', 'a', 1, true),
  trait('Type(() => String) @IsIn(["1", "true"], #)', '1', 1, true),
  trait('Type(() => Date) @IsDate(#)', '2024-02-29', '2024-02-29T10:00+02:00', '2023-02-29'),
  trait('Type(() => BigInt) @IsDefined(#)', '12', 12),
  trait('IsDate(#)', '2024-02-29'),
];

const list = (items: fc.Arbitrary<unknown>) => fc.array(mostly(items), { maxLength: 3 });
const entries = (items: fc.Arbitrary<unknown>) => fc.dictionary(fc.constantFrom('x', 'y'), mostly(items));
const either = (items: fc.Arbitrary<unknown>) => fc.oneof(items, list(items));
const CONTAINERS: [string, (items: fc.Arbitrary<unknown>) => fc.Arbitrary<unknown>][] = [
  ['', list],
  ['Emitted(Array)', list],
  ['IsArray() @ArrayMinSize(1) @ArrayMaxSize(2)', list],
  ['ArrayUnique()', list],
  ['ArrayContains([1])', list],
  ['ArrayNotContains(["a", "1"])', list],
  ['Emitted(Set)', list],
  ['Emitted(Map)', entries],
  ['IsObject()', entries],
  ['IsNotEmptyObject()', entries],
  ['OneOrMany()', either],
  ['IsArray({ each: true })', (items) => list(list(items))],
];

const MODIFIERS = [
  ...[
    'IsOptional()',
    'IsOptional()',
    'IsOptional()',
    'IsOptional({ groups: ["update"] })',
    'IsNotEmpty({ groups: ["create"] })',
  ],
  ...['ValidateIf((_, value) => value !== undefined)', 'ValidateIf((_, value) => value != null)'],
  ...['ValidateIf((object) => object.a === 1)', 'Transform(({ value }) => value === 9 ? "a" : value)'],
  ...['Expose({ name: "other" })', 'Expose({ groups: ["create"] })', 'Exclude()', 'IsObject()'],
  'ValidateBy({ name: "isString", validator: { validate: (value) => value !== 1 } })',
];

function contained(one: Trait): fc.Arbitrary<Trait> {
  const written = (options: string) => one.source.map((source) => source.replace('#', options));
  return fc.oneof(
    fc.constant({ ...one, source: written('{}') }),
    fc.constantFrom(...CONTAINERS).map(([source, wrap]) => ({
      ...one,
      source: [...written('{ each: true }'), ...source.split(' @').filter(Boolean)],
      values: wrap(one.values),
    })),
  );
}

/** A model of a class, and input that is near to valid for it. */
export function models(depth: number): fc.Arbitrary<{ model: Model; inputs: fc.Arbitrary<object> }> {
  const leaves = fc.constantFrom(...LEAVES);
  const traits =
    depth === 0 ? leaves : fc.oneof({ arbitrary: leaves, weight: 2 }, { arbitrary: nestings(depth), weight: 1 });
  const property = fc.record({
    one: traits.chain(contained),
    modifier: fc.option(fc.constantFrom(...MODIFIERS), { freq: 2 }),
    preset: fc.oneof({ arbitrary: fc.constant(undefined), weight: 5 }, { arbitrary: odd, weight: 1 }),
  });
  return fc.array(property, { minLength: 1, maxLength: 2 }).map((properties) => {
    const model: Model = {};
    const values: Record<string, fc.Arbitrary<unknown>> = {};
    properties.forEach(({ one, modifier, preset }, at) => {
      const isRenamed = modifier?.includes('"other"');
      // JSON Schema leaves out a field's second name, so that name is one that no input has.
      const key = (isRenamed ? 'cd' : 'ab')[at];
      model[key] = { source: [...one.source, ...(modifier ? [modifier] : [])], nested: one.nested, preset };
      values[isRenamed ? 'other' : key] = fc.option(mostly(one.values), {
        nil: undefined,
        freq: 8,
      });
    });
    return { model, inputs: fc.record({ ...values, stray: fc.constantFrom(1, ...Array(11).fill(undefined)) }) };
  });
}

function nestings(depth: number): fc.Arbitrary<Trait> {
  const single = fc
    .tuple(models(depth - 1), fc.constantFrom('ValidateNested(#)', 'ValidateNested(#)', 'IsDefined(#)'))
    .map(([{ model, inputs }, rule]) => ({ source: [rule, 'Type(() => nested[0])'], nested: [model], values: inputs }));
  const union = fc.tuple(models(0), models(0), fc.boolean()).map(([first, second, isKept]) => ({
    source: [
      'ValidateNested(#)',
      `Type(() => Object, { keepDiscriminatorProperty: ${isKept}, discriminator: { property: "kind", subTypes: nested.map((value, at) => ({ value, name: "k" + at })) } })`,
    ],
    nested: [first.model, second.model],
    values: fc
      .tuple(fc.oneof(first.inputs, second.inputs), fc.constantFrom('k0', 'k1', 'k0', 'k1', 'k2', undefined))
      .map(([input, kind]) => ({ ...input, kind })),
  }));
  return fc.oneof(single, union);
}

const Emitted = (type: unknown) => Reflect.metadata('design:type', type);
const SCOPE = { ...cv, Exclude, Expose, Transform, Type, IsNotBlank, IsNotDefault, OneOrMany, Emitted, Colour, Size };

export function classOf(model: Model): new () => object {
  const defaults = Object.entries(model).map(([key, { preset }]) =>
    preset === undefined ? '' : `${key} = ${JSON.stringify(preset)};`,
  );
  const Generated = new Function(`return class Generated { ${defaults.join('')} }`)();
  for (const [key, { source, nested = [] }] of Object.entries(model)) {
    const decorators = new Function('scope', 'nested', `with (scope) return [${source}]`)(SCOPE, nested.map(classOf));
    Emitted(Object)(Generated.prototype, key);
    for (const decorate of decorators) decorate(Generated.prototype, key);
  }
  return Generated;
}
