import { Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import Decimal from 'decimal.js';
import { OneOrMany, type SchemaOptions } from 'cqs-pipeline';

/** One way in which a value is judged otherwise than by class-validator and class-transformer. */
export interface Difference {
  readonly title: string;
  readonly rules: PropertyDecorator[];
  /** The type that tsc would emit. */
  readonly type: unknown;
  /** It holds only where that type is emitted. */
  readonly needsType?: boolean;
  /** What it refuses is text that an instance would not have read. */
  readonly isForData?: boolean;
  readonly options?: SchemaOptions;
  /** Each value with its issues, as `.path rule` below the value. */
  readonly refused: [sent: unknown, ...faults: string[]][];
  readonly accepted: [sent: unknown, bound: unknown][];
}

class Line {
  @cv.IsInt() qty!: number;
}
class Pet {}
class Cat extends Pet {
  @cv.IsInt() lives!: number;
}
enum Size {
  Small,
  Large,
}

const line = Object.assign(new Line(), { qty: 1 });
const cat = Object.assign(new Cat(), { lives: 9 });
const ofLine = Type(() => Line);
const ofPet = Type(() => Pet, { discriminator: { property: 'kind', subTypes: [{ name: 'cat', value: Cat }] } });
const each = { each: true };
const all = (fault: string, ...values: unknown[]): Difference['refused'] => values.map((value) => [value, fault]);
const oddKeys = () => JSON.parse('{"constructor":"Acme","__proto__":{"isAdmin":true}}');

@cv.ValidatorConstraint({ name: 'isFree', async: true })
class IsFree {
  async validate(name: string) {
    return name.toLowerCase() !== 'taken';
  }
}

export const DIFFERENCES: Difference[] = [
  {
    title: 'only true and false become booleans',
    rules: [Type(() => Boolean), cv.IsBoolean()],
    type: Boolean,
    refused: all(' isBoolean', 'no', '', 1),
    accepted: [
      ['false', false],
      ['TRUE', true],
    ],
  },
  {
    title: 'only exact decimal text becomes a number',
    rules: [Type(() => Number), cv.IsInt()],
    type: Number,
    refused: all(' isInt', '', true, '0x1F', '9007199254740993'),
    accepted: [['12', 12]],
  },
  {
    title: 'an object does not become a string',
    rules: [Type(() => String), cv.IsString()],
    type: String,
    refused: all(' isString', { a: 1 }, ['a']),
    accepted: [[12, '12']],
  },
  {
    title: 'only a real moment becomes a date',
    rules: [Type(() => Date), cv.IsDate()],
    type: Date,
    refused: all(' isDate', '2023-02-30', 'room 7', true, '2023-02-28T10:00:00'),
    accepted: [
      ['2023-02-28', new Date(Date.UTC(2023, 1, 28))],
      ['2023-02-28T10:00:00+02:00', new Date(Date.UTC(2023, 1, 28, 8))],
    ],
  },
  {
    title: 'coerce follows the rules, and makes an array of one value',
    rules: [cv.IsInt(each)],
    type: Array,
    options: { coerce: true },
    refused: all(' isInt', ['0x1F'], ['']),
    accepted: [
      ['12', [12]],
      [
        ['1', '2'],
        [1, 2],
      ],
    ],
  },
  {
    title: 'blank text in a form is not sent',
    rules: [cv.IsOptional(), cv.IsEmail()],
    type: String,
    options: { coerce: true },
    refused: all(' isEmail', ' '),
    accepted: [['', undefined]],
  },
  {
    title: 'blank text in a form is missing where a value is required',
    rules: [cv.IsInt()],
    type: Number,
    options: { coerce: true },
    isForData: true,
    refused: all(' isDefined', ''),
    accepted: [['0', 0]],
  },
  {
    title: 'a checkbox is a boolean',
    rules: [cv.IsBoolean()],
    type: Boolean,
    options: { coerce: true },
    refused: all(' isBoolean', 'yes', '2', 1),
    accepted: [
      ['on', true],
      ['off', false],
      ['1', true],
      ['0', false],
    ],
  },
  {
    title: 'coerce splits a list at commas',
    rules: [cv.IsInt(each)],
    type: Array,
    options: { coerce: true },
    refused: all(' isInt', ['4,x']),
    accepted: [['4,9', [4, 9]]],
  },
  {
    title: 'coerce reads a nested class from JSON, strictly',
    rules: [cv.ValidateNested(), ofLine],
    type: Line,
    options: { coerce: true },
    isForData: true,
    refused: [['{"qty":"1"}', '.qty isInt'], ...all(' nestedValidation', '{"qty"', '[{"qty":1}]')],
    accepted: [['{"qty":1}', line]],
  },
  {
    title: 'coerce reads a local time in the given zone',
    rules: [Type(() => Date), cv.IsDate()],
    type: Date,
    options: { coerce: true, timeZone: 'Europe/Berlin' },
    refused: all(' isDate', '2027-03-28T02:30', '2027-10-31T02:30'),
    accepted: [['2027-03-04T15:30', new Date('2027-03-04T14:30Z')]],
  },
  {
    title: 'a transform gets text that does not convert',
    rules: [
      Type(() => Number),
      Transform(({ value }) => (value === '' ? undefined : value.split(','))),
      cv.IsOptional(),
      cv.IsInt(each),
    ],
    type: Array,
    isForData: true,
    refused: all(' isInt', '4,x'),
    accepted: [
      ['4,9', [4, 9]],
      ['4', [4]],
      ['', undefined],
    ],
  },
  {
    title: 'a value is of its type though its rules are switched off',
    rules: [cv.ValidateIf(() => false), Type(() => Date), cv.IsDate()],
    type: Date,
    refused: all(' isDate', 'soon'),
    accepted: [['', undefined]],
  },
  {
    title: 'a class that is built from a primitive needs a transform',
    rules: [Type(() => Decimal), cv.IsDefined()],
    type: Decimal,
    refused: all(' isInstance', '1.10', 'lots', {}),
    accepted: [[new Decimal('1.10'), new Decimal('1.10')]],
  },
  {
    title: 'digits become a bigint',
    rules: [Type(() => BigInt), cv.IsDefined()],
    type: BigInt,
    refused: all(' isBigInt', 'abc', '1.5', 2 ** 53),
    accepted: [
      ['12', 12n],
      [12, 12n],
    ],
  },
  {
    title: 'rows of a nested class are bound and checked',
    rules: [cv.IsArray(each), cv.ValidateNested(each), ofLine],
    type: Array,
    refused: [
      [[[{ qty: 'x' }]], '.0.0.qty isInt'],
      [[[null]], '.0.0 nestedValidation'],
      [[{ qty: 1 }], ' isArray'],
    ],
    accepted: [
      [
        [[{ qty: 1 }], []],
        [[line], []],
      ],
    ],
  },
  {
    title: 'one value stands for many where that is declared',
    rules: [OneOrMany(), cv.IsString(each)],
    type: Object,
    refused: all(' isString', 5, [5], undefined, { a: 'desk' }),
    accepted: [
      ['desk', 'desk'],
      [['desk'], ['desk']],
    ],
  },
  {
    title: 'each holds for the one object of a class',
    rules: [cv.IsNotEmptyObject({}, each), cv.ValidateNested(each), ofLine],
    type: Line,
    needsType: true,
    refused: all(' nestedValidation', [{ qty: 1 }]),
    accepted: [[{ qty: 1 }, line]],
  },
  {
    title: 'coerce makes no list of an object that may be meant alone, or as a record',
    rules: [cv.ValidateNested(each), ofLine],
    type: Object,
    needsType: true,
    options: { coerce: true },
    refused: all(' nestedValidation', { qty: 1 }, { a: { qty: 1 } }),
    accepted: [[[{ qty: '1' }], [line]]],
  },
  {
    title: 'a property that is typed as a class is held to its rules',
    rules: [cv.IsObject()],
    type: Line,
    needsType: true,
    refused: all('.qty isInt', { qty: 'many' }),
    accepted: [[{ qty: 1 }, line]],
  },
  {
    title: 'keys without a rule are kept on request, and still hide nothing',
    rules: [cv.ValidateNested(), ofLine],
    type: Line,
    options: { unknown: 'keep' },
    refused: all('.qty isInt', { note: 'a' }),
    accepted: [[{ qty: 1, note: 'a', toString: 'b' }, Object.assign(new Line(), { qty: 1, note: 'a' })]],
  },
  {
    title: 'a nested Object is free-form',
    rules: [cv.ValidateNested(), Type(() => Object)],
    type: Line,
    refused: all(' nestedValidation', 'text', []),
    accepted: [[{ id: 41 }, { id: 41 }]],
  },
  {
    title: 'keys of any name are data',
    rules: [cv.IsObject()],
    type: Object,
    refused: all(' isObject', []),
    accepted: [[oddKeys(), oddKeys()]],
  },
  {
    title: 'a map keeps keys that are named like its members',
    rules: [cv.IsInstance(Map), cv.IsInt(each)],
    type: Map,
    refused: all(' isInt', new Map([['size', 'x']])),
    accepted: [
      [
        { size: 1, keys: 2 },
        new Map([
          ['size', 1],
          ['keys', 2],
        ]),
      ],
    ],
  },
  {
    title: 'a nested object must be there',
    rules: [cv.ValidateNested(), ofLine],
    type: Line,
    refused: [
      ...all(' nestedValidation', undefined, null, [], 'text'),
      [{ qty: 1, qtx: 1 }, '.qtx whitelistValidation'],
    ],
    accepted: [[{ qty: 1 }, line]],
  },
  {
    title: 'each nested item must be an object',
    rules: [cv.ValidateNested(each), ofLine],
    type: Array,
    refused: all('.0 nestedValidation', [[]], [null]),
    accepted: [[[{ qty: 1 }], [line]]],
  },
  {
    title: 'a nested class with rules is always checked',
    rules: [ofLine, cv.IsObject()],
    type: Line,
    refused: all('.qty isInt', { qty: 'many' }),
    accepted: [[{ qty: 1 }, line]],
  },
  {
    title: 'the values of a record are checked',
    rules: [cv.IsObject(), cv.ValidateNested(each), ofLine],
    type: Object,
    refused: all('.a.qty isInt', { a: {} }),
    accepted: [[{ a: { qty: 1 } }, { a: line }]],
  },
  {
    title: 'a union wants a known kind',
    rules: [cv.ValidateNested(each), ofPet],
    type: Array,
    refused: [
      [[{ kind: 'fish' }], '.0.kind isIn'],
      [[null], '.0 nestedValidation'],
    ],
    accepted: [[[Object.freeze({ kind: 'cat', lives: 9 })], [cat]]],
  },
  {
    title: 'each wants a collection',
    rules: [cv.IsString(each)],
    type: Array,
    refused: all(' isArray', 'red'),
    accepted: [[['red'], ['red']]],
  },
  {
    title: 'a value has the primitive type that was emitted',
    rules: [cv.IsNotEmpty()],
    type: String,
    needsType: true,
    refused: all(' isString', ['x'], { $ne: '' }, 1),
    accepted: [['x', 'x']],
  },
  {
    title: 'the names of a numeric enum are no values',
    rules: [cv.IsEnum(Size)],
    type: Number,
    refused: all(' isEnum', 'Large'),
    accepted: [[1, Size.Large]],
  },
  {
    title: 'a date string names a real day',
    rules: [cv.IsDateString(undefined, each)],
    type: Array,
    refused: all(' isDateString', ['2023-02-30'], ['2023-02-29T00:00:00Z']),
    accepted: [[['2024-02-29'], ['2024-02-29']]],
  },
  {
    title: 'a rule with no group always runs',
    rules: [cv.IsInt(), cv.Min(5, { groups: ['create'] })],
    type: Number,
    options: { groups: ['edit'] },
    refused: all(' isInt', 1.5),
    accepted: [[1, 1]],
  },
  {
    title: 'with no group chosen a grouped rule runs, and a grouped relaxation does not',
    rules: [cv.IsOptional({ groups: ['edit'] }), cv.IsInt({ groups: ['edit'] })],
    type: Number,
    refused: all(' isInt', undefined, null),
    accepted: [[1, 1]],
  },
  {
    title: 'null passes @IsOptional',
    rules: [cv.IsOptional(), cv.IsInt()],
    type: Number,
    refused: all(' isInt', ''),
    accepted: [
      [null, null],
      [undefined, undefined],
    ],
  },
  {
    title: 'an async rule gets only what has passed',
    rules: [cv.IsString(), cv.Validate(IsFree)],
    type: String,
    refused: [
      [{}, ' isString'],
      ['Taken', ' isFree'],
    ],
    accepted: [['free', 'free']],
  },
  {
    title: 'a rule that throws refuses',
    rules: [cv.IsNumber({ maxDecimalPlaces: 2 })],
    type: Number,
    refused: all(' isNumber', 0.0000001),
    accepted: [[0.25, 0.25]],
  },
  {
    title: 'a transform that throws refuses',
    rules: [Transform(({ value }) => value.trim()), cv.IsString()],
    type: String,
    refused: all(' isString', 5, null),
    accepted: [[' a ', 'a']],
  },
  {
    title: 'a collection has a limit',
    rules: [cv.IsArray()],
    type: Array,
    options: { maxItems: 3 },
    refused: [
      [[1, 2, 3, 4], ' maxItems'],
      [[[1, 2, 3, 4]], '.0 maxItems'],
    ],
    accepted: [
      [
        [1, 2, 3],
        [1, 2, 3],
      ],
    ],
  },
];
