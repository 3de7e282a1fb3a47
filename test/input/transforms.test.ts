import { expect } from 'chai';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { Allow, IsArray, IsInt, IsOptional, IsString, ValidateBy, ValidateNested } from 'class-validator';
import { schemaOf } from 'cqs-pipeline';
import { classWith, faultsOf, gatheredWarnings, instanceOf, issuesOf, messagesOf } from './issues';

describe('@Transform', () => {
  gatheredWarnings();

  const append = (text: string, options?: object) => Transform(({ value }) => value + text, options);

  it('runs once, in the order of class-transformer, and never on an instance', () => {
    class Base {
      @append('a') @append('b') @IsString() text!: string;
    }
    class Sub extends Base {
      @append('c', { toClassOnly: true })
      @append('x', { toPlainOnly: true })
      @append('g', { groups: ['g'] })
      declare text: string;
    }
    const { parse } = schemaOf(Sub);
    expect(parse(parse({ text: '' })).text).equal('abc');
    expect(schemaOf(Sub, { groups: ['g'] }).parse({ text: '' }).text).equal('abcg');
  });

  it('gets the key and the input, and cannot change the value that was sent', () => {
    const input = { value: [2, 1] };
    const Sorted = classWith(
      Transform(({ value, key, obj }) => [key, obj === input, ...value.sort()]),
      IsArray(),
    );
    expect(schemaOf(Sorted).parse(input).value).eql(['value', true, 1, 2]);
    expect(input.value).eql([2, 1]);
  });

  it('makes an issue of a throw, which gives way to a rule', () => {
    const trim = Transform(({ value }) => value.trim());
    for (const value of [5, {}]) {
      expect(issuesOf(classWith(trim, Allow()), { value })).eql([
        { path: ['value'], rule: 'transform', message: 'value has a value that cannot be read' },
      ]);
      expect(faultsOf(classWith(trim, IsString()), { value })).eql(['value isString']);
    }
    expect(faultsOf(classWith(trim, IsOptional()), {})).eql([]);
    expect(faultsOf(classWith(Expose(), trim, IsOptional()), {})).eql([]);
  });

  it('fills in an exposed property that has no default', () => {
    class Name {
      @IsString() first!: string;
      @Expose() @Transform(({ obj }) => obj.first[0]) initial!: string;
      @Expose() @Transform(({ value }) => Number(value)) @IsInt() size: number = 20;
    }
    const { parse } = schemaOf(Name);
    expect({ ...parse(parse({ first: 'abc' })) }).eql({ first: 'abc', initial: 'a', size: 20 });
    expect(faultsOf(Name, { first: 'abc', initial: 'x' })).eql(['initial whitelistValidation']);
  });

  it('sees nested instances, and its result is what is checked', () => {
    let runs = 0;
    class Line {
      @ValidateBy({ name: 'isPositive', validator: { validate: (value) => ++runs > 0 && value > 0 } }) qty!: number;
      isFree = false;
      isEmpty() {
        return this.qty === 0;
      }
    }
    const tidy = Transform(({ value }) =>
      typeof value === 'string' ? JSON.parse(value) : value.filter((line: Line) => !line.isEmpty()),
    );
    const Order = classWith(
      tidy,
      Type(() => Line),
      ValidateNested({ each: true }),
    );
    expect(faultsOf(Order, { value: [{ qty: 0 }, { qty: 1 }, { qty: -1 }] })).eql(['value.1.qty isPositive']);
    expect(runs).equal(2);
    expect(faultsOf(Order, { value: [{ qty: 1, isFree: true }] })).eql(['value.0.isFree whitelistValidation']);
    expect(schemaOf(Order).parse({ value: '[{"qty":1}]' }).value[0]).instanceOf(Line);
  });

  it('gets an object for a Map unless there is a @Type', () => {
    class Prices {
      @Transform(({ value }) => new Map(Object.entries(value))) @IsInt({ each: true }) byName!: Map<string, number>;
    }
    expect(schemaOf(Prices).parse({ byName: { a: 1 } }).byName).eql(new Map([['a', 1]]));
  });
});

describe('@Expose', () => {
  class Page {
    @Expose({ name: 'page_size' }) @IsInt() pageSize = 20;
    @Expose({ name: 'as_user', groups: ['admin'] }) @IsOptional() asUser?: string;
  }

  it('keeps a default', () => {
    expect({ ...schemaOf(Page).parse({}) }).eql({ pageSize: 20 });
  });

  it('takes either name but not both, and issues use the one that was sent', () => {
    for (const key of ['page_size', 'pageSize']) {
      expect({ ...schemaOf(Page).parse({ [key]: 1 }) }).eql({ pageSize: 1 });
      expect(issuesOf(Page, { [key]: 'x' })).eql([
        { path: [key], rule: 'isInt', message: `${key} must be an integer number` },
      ]);
    }
    expect(messagesOf(Page, { page_size: 1, pageSize: 2 }, { unknown: 'strip' })).eql([
      'property pageSize should not exist beside page_size',
    ]);
    expect(faultsOf(classWith(Expose({ name: 'wire' }), IsInt()), {})).eql(['wire isInt']);
  });

  it('gives a name to the property that is exposed under it', () => {
    class Swapped {
      @Expose({ name: 'b' }) @IsInt() a!: number;
      @Expose({ name: 'a' }) @IsInt() b!: number;
    }
    expect(schemaOf(Swapped).parse({ a: 1, b: 2 })).eql({ a: 2, b: 1 });
  });

  it('makes a property of another group unknown', () => {
    expect(schemaOf(Page, { groups: ['admin'] }).parse({ as_user: 'x' }).asUser).equal('x');
    for (const groups of [['user'], undefined]) {
      expect(faultsOf(Page, { as_user: 'x' }, { groups })).eql(['as_user whitelistValidation']);
      expect(faultsOf(Page, instanceOf(Page, { asUser: 'x' }), { groups })).eql(['asUser whitelistValidation']);
    }
  });

  it('keeps that property out of a class without rules', () => {
    class Extras {
      @Expose({ groups: ['admin'] }) role?: string;
    }
    expect(
      schemaOf(
        classWith(
          Type(() => Extras),
          Allow(),
        ),
      ).parse({ value: { role: 'x', a: 1 } }).value,
    ).eql({ a: 1 });
  });
});

describe('@Exclude', () => {
  it('drops a property, unless it is only for output', () => {
    class Account {
      @Exclude() @IsString() role = 'user';
      @Exclude() hash?: string;
      @Exclude({ toPlainOnly: true }) @IsString() password!: string;
    }
    expect({ ...schemaOf(Account).parse({ role: 'admin', hash: 'x', password: 'p' }) }).eql({
      role: 'user',
      password: 'p',
    });
  });

  it('on a class drops all that is not exposed', () => {
    @Exclude()
    class Account {
      @Expose() @IsString() name!: string;
      @IsOptional() role?: string;
    }
    expect(schemaOf(Account).parse({ name: 'a', role: 'admin', other: 1 })).eql({ name: 'a' });
  });
});
