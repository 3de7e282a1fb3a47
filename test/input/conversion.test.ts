import { expect } from 'chai';
import { Expose, Transform, Type } from 'class-transformer';
import {
  Allow,
  Equals,
  IsArray,
  IsBoolean,
  IsDate,
  IsDateString,
  IsEnum,
  IsIn,
  IsInt,
  IsNotEmpty,
  IsNumber,
  IsObject,
  IsOptional,
  IsString,
  ValidateNested,
} from 'class-validator';
import { schemaOf, type Class } from 'cqs-pipeline';
import { Colour, Size } from './built-in-rules';
import { classWith, faultsOf, instanceOf, messagesOf } from './issues';

const read = (Class: Class<{ value: any }>, value: unknown, coerce?: boolean) =>
  schemaOf(Class).parse({ value }, { coerce }).value;

function refuses(Class: Class, rule: string, ...values: unknown[]): void {
  for (const value of values) expect(faultsOf(Class, { value }), String(value)).eql([`value ${rule}`]);
}

describe('conversion by @Type', () => {
  it('reads only true and false as booleans', () => {
    const Flag = classWith(
      Type(() => Boolean),
      IsBoolean(),
    );
    expect(['false', 'FALSE', 'True', true].map((text) => read(Flag, text))).eql([false, false, true, true]);
    refuses(Flag, 'isBoolean', '', '0', 'no', 1, {}, 'falsehood');
  });

  it('reads only decimal text as numbers, and whole numbers only when exact', () => {
    const Amount = classWith(
      Type(() => Number),
      IsNumber(),
    );
    const texts = ['12', '-1.5', '+007', '.5', '0', '1e3', '9007199254740992', '12.000000000000000000'];
    expect(texts.map((text) => read(Amount, text))).eql([12, -1.5, 7, 0.5, 0, 1000, 2 ** 53, 12]);
    refuses(
      Amount,
      'isNumber',
      '',
      ' ',
      ' 1',
      true,
      '0x1F',
      '0b1',
      '1,5',
      'Infinity',
      '1e999',
      '1e-999',
      [1],
      '1'.repeat(500),
    );
    refuses(Amount, 'isNumber', '9007199254740993', '1.00000000000000000001', '1e23');
  });

  it('makes text of primitives only', () => {
    const Text = classWith(
      Type(() => String),
      IsString(),
    );
    expect([5, true, 7n].map((value) => read(Text, value))).eql(['5', 'true', '7']);
    refuses(Text, 'isString', { a: 1 }, ['a'], NaN);
  });

  it('reads real dates, and times with an offset', () => {
    const When = classWith(
      Type(() => Date),
      IsDate(),
    );
    for (const text of [
      '2024-02-29',
      '0099-12-31',
      '2000-02-29T23:59Z',
      '2024-01-02T03:04:05.6789+02:30',
      '2024-01-02T03:04:05.6-0800',
    ]) {
      expect(read(When, text)).eql(new Date(text));
    }
    expect(read(When, '2024-01-02 03:04+02')).eql(new Date('2024-01-02T01:04Z'));
    refuses(
      When,
      'isDate',
      '2023-02-30',
      '1900-02-29',
      '2023-13-01',
      '2023-01-00',
      'room 7',
      '2024',
      true,
      5,
      '2024-01-02T25:00Z',
    );
    expect(messagesOf(When, { value: '2024-01-02T03:04:05' })).eql([
      'value must give its time with an offset, such as Z or +02:00',
    ]);
  });

  it('reads text as a Buffer', () => {
    const Bytes = classWith(
      Type(() => Buffer),
      Allow(),
    );
    expect(read(Bytes, 'hi')).eql(Buffer.from('hi'));
    refuses(Bytes, 'isInstance', 1e9, { length: 1e9 });
  });

  it('converts each item, and refuses what did not convert though no rule asks for the type', () => {
    const Loose = classWith(
      Type(() => Number),
      IsNotEmpty(),
    );
    expect(read(Loose, ['1', ['2'], null])).eql([1, [2], null]);
    refuses(Loose, 'isNumber', 'x', ['1', 'x'], {});
  });

  it('refuses what a transform makes up of text that did not convert', () => {
    const Cents = classWith(
      Type(() => Number),
      Transform(({ value }) => value * 100),
      IsInt(),
    );
    expect(read(Cents, '1.5')).equal(150);
    refuses(Cents, 'isInt', '', ' ', 'lots');
    refuses(
      classWith(
        Type(() => Date),
        Transform(({ value }) => String(value)),
        IsString(),
      ),
      'isDate',
      'room 7',
    );
  });

  it('converts nothing in an instance', () => {
    const Count = classWith(
      Type(() => Number),
      IsInt({ each: true }),
    );
    expect(faultsOf(Count, instanceOf(Count as any, { value: ['1'] }))).eql(['value isInt']);
  });
});

describe('coerce', () => {
  class Page {
    @IsInt() size!: number;
  }
  class Search {
    @IsOptional() @IsInt() n?: number;
    @IsOptional() @IsBoolean() b?: boolean;
    @IsOptional() @IsString() text?: string;
    @IsOptional() @Expose({ name: 'from_date' }) @IsDate() from?: Date;
    @IsOptional() @IsInt({ each: true }) ids?: number[];
    @IsOptional() @IsArray() tags?: string[];
    @IsOptional() @IsNotEmpty() count?: number;
    @IsOptional() @IsDateString() day?: Date;
    @IsOptional() @ValidateNested() page?: Page;
    @IsOptional() @ValidateNested() @Type(() => Page) pages?: Page[];
  }

  it('is off by default', () => {
    expect(faultsOf(Search, { n: '12', ids: 1 })).eql(['n isInt', 'ids isArray']);
  });

  it('converts as the rules ask, or else as the emitted type does', () => {
    const input = {
      n: '12',
      b: 'false',
      text: '12',
      from: '2024-01-02',
      ids: '7',
      tags: 'a',
      count: '3',
      day: '2024-01-02',
    };
    const expected = { ...input, n: 12, b: false, from: new Date('2024-01-02'), ids: [7], tags: ['a'], count: 3 };
    expect(schemaOf(Search, { coerce: true }).parse(input)).eql(expected);
    expect(schemaOf(Search).parse(input, { coerce: true })).eql(expected);
    expect(faultsOf(Search, { n: ' ', b: 'yes', ids: ['1', '0x1'] }, { coerce: true })).eql([
      'n isInt',
      'b isBoolean',
      'ids isInt',
    ]);
  });

  it('reaches nested classes, and makes an array of one object', () => {
    const search = schemaOf(Search).parse({ page: { size: '1' }, pages: { size: '2' }, ids: null }, { coerce: true });
    expect(search).eql({ page: { size: 1 }, pages: [{ size: 2 }], ids: null });
  });

  it('keeps to the listed keys of the schema and of the call, under either name', () => {
    const { safeParse, parse } = schemaOf(Search, { coerce: ['n'] });
    const input = { n: '1', from_date: '2024-01-02', pages: [{ size: '2' }] };
    expect(parse(input, { coerce: ['from_date', 'pages'] })).eql({
      n: 1,
      from: new Date('2024-01-02'),
      pages: [{ size: 2 }],
    });
    expect(parse(input, { coerce: true }).pages).eql([{ size: 2 }]);
    expect(safeParse(input, { coerce: ['from'] }).ok).false;
    expect(schemaOf(Search).safeParse({ page: { size: '1' } }, { coerce: ['size'] }).ok).false;
    expect(schemaOf(Search, { coerce: true }).parse({ n: '1' }, { coerce: ['b'] }).n).equal(1);
  });

  it('reads text as one of the allowed values', () => {
    expect(read(classWith(IsEnum(Size)), '1', true)).equal(Size.Large);
    expect(read(classWith(IsEnum(Colour)), 'red', true)).equal('red');
    expect(['1', '2'].map((text) => read(classWith(IsIn(['1', 1, 2])), text, true))).eql(['1', 2]);
    expect(read(classWith(Equals(true)), 'true', true)).true;
    expect(faultsOf(classWith(IsEnum(Size)), { value: 'Large' }, { coerce: true })).eql(['value isEnum']);
  });

  it('converts the values of a record', () => {
    const Counts = classWith(IsObject(), IsInt({ each: true }));
    expect(read(Counts, { a: '1' }, true)).eql({ a: 1 });
    expect(faultsOf(Counts, { value: '1' }, { coerce: true })).includes('value isObject');
  });

  it('comes after a transform, which expects text', () => {
    expect(
      read(
        classWith(
          Transform(({ value }) => value === 'true'),
          IsBoolean(),
        ),
        'true',
        true,
      ),
    ).true;
    expect(
      read(
        classWith(
          Transform(({ value }) => value.split(',')),
          IsInt({ each: true }),
        ),
        '1,2',
        true,
      ),
    ).eql([1, 2]);
  });
});
