import { expect } from 'chai';
import { Type } from 'class-transformer';
import {
  IsArray,
  IsBooleanString,
  IsDateString,
  IsInt,
  IsNumberString,
  IsOptional,
  IsPort,
  IsString,
  ValidateNested,
} from 'class-validator';
import { ConfigurationError, schemaOf } from 'cqs-pipeline';
import { classWith, faultsOf, instanceOf } from './issues';
import { isOldValidator } from './validator-age';

const declared = (type: unknown, ...rules: PropertyDecorator[]) =>
  classWith(...rules, Reflect.metadata('design:type', type));

describe('a rule that contradicts the emitted type', () => {
  it('is refused at start-up', () => {
    const cases = [
      [Number, IsNumberString(), 'number, but its rule isNumberString wants another type'],
      [Number, IsPort(), 'number, but its rule isPort wants another type'],
      [Boolean, IsBooleanString(), 'boolean, but its rule isBooleanString wants another type'],
      [String, IsInt(), 'string, but its rule isInt wants another type'],
      [String, IsArray(), 'string, but its rule isArray wants another type'],
      [String, Type(() => Date), 'string, but its rule isDate wants another type'],
      [String, IsString({ each: true }), 'string, but its rule isString with "each" wants a collection'],
    ] as const;
    for (const [type, rule, problem] of cases) {
      expect(() => schemaOf(declared(type, IsOptional(), rule))).throws(
        ConfigurationError,
        `Subject.value is declared as a ${problem}, so no value can pass. Change the type or the rule.`,
      );
    }
  });

  it('is accepted where some value can pass', () => {
    const Id = declared(Number, IsNumberString());
    expect(faultsOf(Id, { value: 1 }, { overrides: { isNumberString: () => true } })).eql([]);
    expect(faultsOf(Id, { value: '1' }, { overrides: { isNumber: false } })).eql([]);
    if (!isOldValidator)
      expect(faultsOf(declared(Number, IsString({ validateIf: () => false })), { value: 1 })).eql([]);
    expect(faultsOf(declared(Date, IsDateString()), { value: '2024-01-02' })).eql([]);
  });
});

describe('a collection whose items have rules', () => {
  const each = IsString({ each: true });

  it('must be of the declared kind', () => {
    class Line {}
    const map = new Map([['key', 'a']]);
    for (const value of [['a'], 'a']) expect(faultsOf(declared(Map, each), { value })).eql(['value isObject']);
    for (const type of [Array, Set]) expect(faultsOf(declared(type, each), { value: map })).eql(['value isArray']);
    const Lines = declared(
      Array,
      ValidateNested(),
      Type(() => Line),
    );
    expect(faultsOf(Lines, { value: new Map([['key', {}]]) })).eql(['value nestedValidation']);
  });

  it('becomes an array from a Set, except in an instance', () => {
    const Tags = declared(Array, each);
    const input = { value: new Set(['a']) };
    expect(schemaOf(Tags).parse(input).value).eql(['a']);
    expect(faultsOf(Tags, instanceOf(Tags as any, input))).eql(['value isArray']);
  });
});

describe('a single date', () => {
  it('is no array of dates, though no rule asks for the type', () => {
    const Filter = declared(
      Date,
      IsOptional(),
      Type(() => Date),
    );
    expect(faultsOf(Filter, { value: '2024-01-02' })).eql([]);
    expect(faultsOf(Filter, { value: ['2024-01-02'] })).eql(['value isDate']);
  });
});

describe('a week date', () => {
  it('is in week 53 only in a year that has one', () => {
    const Day = classWith(IsDateString());
    for (const value of ['2020-W53-1', '2026W531', '2004-W53']) expect(faultsOf(Day, { value })).eql([]);
    for (const value of ['2023-W53-1', '2024W53']) expect(faultsOf(Day, { value })).eql(['value isDateString']);
  });
});
