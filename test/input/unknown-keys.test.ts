import { expect } from 'chai';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, ValidateIf, ValidateNested } from 'class-validator';
import { Checked, schemaOf, Valid } from 'cqs-pipeline';
import { faultsOf, instanceOf } from './issues';

describe("unknown: 'keep'", () => {
  const keep = { unknown: 'keep' } as const;
  class Seat {
    @IsInt() row!: number;
  }
  class Booking {
    mode?: string;
    @ValidateIf(({ mode }) => mode === 'post') @IsString() address?: string;
    @IsOptional() @ValidateNested() @Type(() => Seat) seat?: Seat;
    @Type(() => Date) day?: Date;
    @Expose({ name: 'guest_name' }) @Transform(({ value }) => value?.trim()) guest?: string;
    @Expose({ groups: ['admin'] }) @IsOptional() @IsInt() discount?: number;
    @Exclude() secret?: string;
    total() {
      return 1;
    }
    set postTo(address: string) {
      this.address = address;
    }
  }
  const { parse } = schemaOf(Booking, keep);

  it('keeps a copy of what has no rule, at every depth, for conditions to read', () => {
    const input = { mode: 'pickup', seat: { row: 1, tags: ['a'] }, other: { a: 1 } };
    expect(parse(input)).eql(input);
    expect(parse(input)['other']).not.equal(input.other);
    expect(faultsOf(Booking, { mode: 'post' }, keep)).eql(['address isString']);
    expect(faultsOf(Booking, { other: [[1]] }, { ...keep, maxDepth: 2 })).eql(['other.0 maxDepth']);
  });

  it('converts, transforms and renames a field that has no rule', () => {
    expect(parse({ day: '2024-01-02', guest_name: ' a ' })).eql({ day: new Date('2024-01-02'), guest: 'a' });
    expect(faultsOf(Booking, { day: 'soon' }, keep)).eql(['day isDate']);
  });

  it('lets no key change the prototype, hide a method or get round a rule', () => {
    const text = '{"__proto__":{"a":1},"constructor":1,"total":1,"toString":1,"postTo":5,"discount":"x","secret":"x"}';
    const booking = parse(JSON.parse(text));
    expect(Object.getPrototypeOf(booking)).equal(Booking.prototype);
    expect(Object.keys(booking)).eql([]);
  });

  it('holds for an instance and for an argument', () => {
    class Service {
      @Checked(keep) save(@Valid(Seat) seat) {
        return seat;
      }
    }
    expect(faultsOf(Seat, instanceOf(Seat, { row: 1, other: 1 }), keep)).eql([]);
    expect(new Service().save({ row: 1, other: 1 }))
      .instanceOf(Seat)
      .and.eql({ row: 1, other: 1 });
  });
});
