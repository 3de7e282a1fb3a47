import { expect } from 'chai';
import * as cv from 'class-validator';
import {
  Allow,
  ArrayUnique,
  IsDateString,
  IsDefined,
  IsEmail,
  IsEnum,
  IsInt,
  IsNotEmpty,
  IsNumber,
  IsOptional,
  IsString,
  Length,
  Matches,
  MaxLength,
  Min,
  Validate,
  ValidateBy,
  ValidateIf,
  ValidatorConstraint,
} from 'class-validator';
import { IsNotBlank, IsNotDefault, messagesByProperty, schemaOf, type TranslatableIssue } from 'cqs-pipeline';
import { Size } from './built-in-rules';
import { classWith, faultsOf, gatheredWarnings, instanceOf, issuesOf, messagesOf } from './issues';
import { isOldValidator } from './validator-age';

describe('built-in rules', () => {
  gatheredWarnings();

  it('hold a value to the primitive type that the compiler emitted', () => {
    class Post {
      @IsNotEmpty() title!: string;
      @Allow() rank!: number;
      @IsDefined() isPublic!: boolean;
    }
    const input = { title: ['x'], rank: '1', isPublic: 0 };
    const expected = ['title isString', 'rank isNumber', 'isPublic isBoolean'];
    expect(faultsOf(Post, input)).eql(expected);
    expect(faultsOf(Post, instanceOf(Post, input))).eql(expected);
    expect(faultsOf(Post, { title: 'x', isPublic: false })).eql([]);
  });

  it('refuse the names of a numeric enum, days that do not exist, and what they would throw on', () => {
    expect(faultsOf(classWith(IsEnum(Size)), { value: 'Large' })).eql(['value isEnum']);
    expect(faultsOf(classWith(IsEnum({ '2xl': 'xxl' })), { value: 'xxl' })).eql([]);
    for (const rule of [IsDateString(), cv.IsISO8601(), cv.IsRFC3339()]) {
      expect(faultsOf(classWith(rule), { value: '2023-02-30T00:00:00Z' })).length(1);
    }
    expect(['20230431', '2023-366'].flatMap((value) => faultsOf(classWith(IsDateString()), { value }))).length(2);
    expect(faultsOf(classWith(IsNumber({ maxDecimalPlaces: 2 })), { value: 0.0000001 })).eql(['value isNumber']);
  });

  it('keep no state in a pattern', () => {
    const { safeParse } = schemaOf(classWith(Matches(/a/y)));
    expect(['a', 'a', 'ba'].map((value) => safeParse({ value }).ok)).eql([true, true, false]);
  });

  it('find repeats in long arrays', () => {
    const items = Array.from({ length: 99_999 }, (_, id) => ({ id: `item ${id}` }));
    const Unique = classWith(ArrayUnique((item: any) => item.id));
    expect(faultsOf(Unique, { value: items })).eql([]);
    expect(messagesOf(Unique, { value: [...items, { id: 'item 7' }] })).eql(["All value's elements must be unique"]);
    expect(faultsOf(Unique, { value: [...items.slice(0, 99), { id: NaN }] })).eql(['value arrayUnique']);
  });

  it('let null pass @IsOptional()', () => {
    expect(schemaOf(classWith(IsOptional(), IsInt())).parse({ value: null })).eql({ value: null });
  });

  it('can be replaced or switched off by name', () => {
    class Contact {
      @IsEmail() mail!: string;
      @IsString() name!: string;
    }
    const overrides = { isEmail: (value: unknown) => String(value).endsWith('@intranet'), isString: false as const };
    expect(faultsOf(Contact, { mail: 'a@intranet', name: 1 }, { overrides })).eql([]);
    expect(messagesOf(Contact, { mail: 'a@example.com' }, { overrides })).eql(['mail must be an email']);
    expect(schemaOf(Contact, { overrides: { isEmail: async () => true } }).isAsync).true;
    expect(faultsOf(Contact, { mail: 'a@intranet', name: 'a' })).eql(['mail isEmail']);
  });

  it('include @IsNotBlank() and @IsNotDefault()', () => {
    const refused = (rule: PropertyDecorator, values: unknown[]) =>
      values.flatMap((value) => messagesOf(classWith(rule), { value }));
    const blanks = [undefined, '', ' \t\n', '\u00a0\u200b', 5];
    const defaults = [undefined, null, '', 0, -0, 0n, NaN, new Date(NaN), '00000000-0000-0000-0000-000000000000'];
    expect(refused(IsNotBlank(), [...blanks, ' a '])).eql(blanks.map(() => 'value should not be blank'));
    expect(refused(IsNotDefault(), [...defaults, false, '0', new Date(0)])).eql(
      defaults.map(() => 'value should not be empty or a default value'),
    );
    expect(refused(IsNotBlank({ each: true }), [['a', ' ']])).eql(['each value in value should not be blank']);
  });
});

describe('custom rules', () => {
  it('get the bound object, and run once for each value', () => {
    const seen: unknown[] = [];
    @ValidatorConstraint({ name: 'isAbove' })
    class IsAbove {
      validate(value: number, { object, constraints, property, targetName }: cv.ValidationArguments) {
        seen.push([value, object.constructor.name, targetName, property]);
        return value > (object as any)[constraints[0]];
      }
      defaultMessage() {
        return '$property must be above $constraint1';
      }
    }
    class Range {
      @Validate(IsAbove, ['from']) to!: number;
      @Validate(IsAbove, ['from'], { each: true }) steps!: number[];
      @IsInt() from = 5;
    }
    expect(messagesOf(Range, { to: 5, steps: [6, 7] })).eql(['to must be above from']);
    expect(seen).eql([
      [5, 'Range', 'Range', 'to'],
      [6, 'Range', 'Range', 'steps'],
      [7, 'Range', 'Range', 'steps'],
    ]);
  });

  it('are not taken for the built-in of the same name', () => {
    const validate = (value: unknown) => value === 'own';
    const rules = [
      ValidateBy({ name: 'isString', validator: { validate } }),
      ValidateBy({ name: 'min', validator: { validate } }),
      ValidateBy({ name: 'isInt', validator: { validate, defaultMessage: (args) => args!.value.text } }),
    ];
    for (const rule of rules)
      expect(['own', 'other', 5].map((value) => faultsOf(classWith(rule), { value }).length)).eql([0, 1, 1]);
  });

  it('run without @ValidatorConstraint or a name, and pass by any truthy result', () => {
    class IsEven {
      validate = (value: number) => (value % 2 === 0 ? 'yes' : 0);
    }
    const unnamed: PropertyDecorator = (target, key) =>
      cv.registerDecorator({
        target: target.constructor,
        propertyName: key as string,
        validator: { validate: (value) => value > 1 },
      });
    const Even = classWith(unnamed, Validate(IsEven));
    expect(faultsOf(Even, { value: 1 })).eql(['value IsEven', 'value customValidation']);
    expect(faultsOf(Even, { value: 2 })).eql([]);
  });

  it('make an issue of a throw, in the rule, its condition or its message', () => {
    const fail = () => {
      throw new Error('secret');
    };
    expect(
      issuesOf(classWith(ValidateBy({ name: 'odd', validator: { validate: fail, defaultMessage: fail } })), {}),
    ).eql([{ path: ['value'], rule: 'odd', message: 'value is not valid' }]);
    expect(faultsOf(classWith(ValidateIf(fail), IsInt()), { value: 1 })).eql(['value conditionalValidation']);
  });

  it('may have a condition of their own', function () {
    if (isOldValidator) this.skip();
    const Count = classWith(Min(1, { validateIf: (_, value) => value !== 0 }));
    expect([0, -1].map((value) => faultsOf(Count, { value }))).eql([[], ['value min']]);
  });

  it('may parse with the schema that is running them', () => {
    const validate = (value: unknown): boolean => value === 'end' || schema.safeParse(JSON.parse(value as string)).ok;
    const schema = schemaOf(classWith(ValidateBy({ name: 'isWrapped', validator: { validate } })));
    expect(['{"value":"end"}', '{"value":1}', '{"value":"end"}'].map((value) => schema.safeParse({ value }).ok)).eql([
      true,
      false,
      true,
    ]);
  });
});

describe('inheritance', () => {
  class Base {
    @IsEmail() @MaxLength(5) mail!: string;
    @IsOptional() @IsString() name?: string;
    @IsOptional() age?: number;
  }

  it('keeps inherited rules, but for those of the same name', () => {
    class Longer extends Base {
      @MaxLength(50) declare mail: string;
    }
    expect(faultsOf(Longer, { mail: 'nope' })).eql(['mail isEmail']);
    expect(faultsOf(Longer, { mail: 'a@example.com' })).eql([]);
    expect(faultsOf(Base, { mail: 'a@example.com' })).eql(['mail maxLength']);
  });

  it('lets a subclass require what was optional', () => {
    class Strict extends Base {
      @IsNotEmpty() declare name: string;
      @IsDefined() declare age: number;
    }
    expect(faultsOf(Strict, {}).slice(2)).eql(['name isNotEmpty', 'name isString', 'age isDefined']);
  });

  it('does not let a rule for one group loosen the others', () => {
    class Imported extends Base {
      @MaxLength(50, { groups: ['import'] }) declare mail: string;
    }
    expect(faultsOf(Imported, { mail: 'a@example.com' }, { groups: ['import'] })).eql([]);
    expect(faultsOf(Imported, { mail: 'a@example.com' })).eql(['mail maxLength']);
  });
});

describe('groups', () => {
  class User {
    @IsInt({ groups: ['edit', 'delete'] }) id!: number;
    @IsOptional({ groups: ['edit'] }) @IsString() name!: string;
    @IsOptional({ groups: ['edit'], always: true }) @IsString({ groups: ['edit'], always: true }) note?: string;
  }

  it('add their rules to those with no group', () => {
    expect(faultsOf(User, { name: 1 }, { groups: ['edit'] })).eql(['id isInt', 'name isString']);
    expect(faultsOf(User, { id: 1 }, { groups: ['edit'] })).eql([]);
    expect(faultsOf(User, { id: 1, name: 'a', note: 1 }, { groups: ['create'] })).eql([
      'id whitelistValidation',
      'note isString',
    ]);
  });

  it('all run when none is chosen, but none relaxes', () => {
    expect(faultsOf(User, {})).eql(['id isInt', 'name isString']);
    expect(
      faultsOf(
        classWith(
          ValidateIf(() => false, { groups: ['edit'] }),
          IsInt(),
        ),
        {},
      ),
    ).eql(['value isInt']);
  });
});

describe('messages', () => {
  it('fill in tokens once, and show the value only if asked to', () => {
    const Code = classWith(
      cv.Equals(Symbol('code'), { message: '$target $property $value $constraint1 $constraint2' }),
    );
    expect(messagesOf(Code, { value: "$property $& $'" })).eql(["Subject value $property $& $' code $constraint2"]);
    expect(JSON.stringify(issuesOf(classWith(IsInt(), Length(1, 2)), { value: 'secret' }))).not.includes('secret');
  });

  it('come from functions, and carry the context', () => {
    const Count = classWith(Min(1, { message: ({ value }) => `${value} is under $constraint1`, context: { code: 7 } }));
    expect(issuesOf(Count, { value: 0 })).eql([
      { path: ['value'], rule: 'min', message: '0 is under 1', context: { code: 7 } },
    ]);
  });

  it('are one for each rule name, as in class-validator', () => {
    expect(
      messagesOf(classWith(Matches(/a/, { message: 'upper' }), Matches(/b/, { message: 'lower' })), { value: 'c' }),
    ).eql(['upper']);
  });

  it('are translated by the locale of the call', () => {
    const translate = ({ rule, property, params, each }: TranslatableIssue, locale?: string) =>
      locale === 'de' && rule === 'isLength'
        ? `${property}: ${params.join(' bis ')} Zeichen${each ? ' je Wert' : ''}`
        : undefined;
    const { parse } = schemaOf(classWith(Length(1, 2, { each: true })), { translate });
    expect(() => parse({ value: ['abc'] }, { locale: 'de' })).throws('value: 1 bis 2 Zeichen je Wert');
    expect(() => parse({ value: ['abc'] })).throws('each value in value must be');
  });

  it('can be grouped by property', () => {
    const paths = [['lines', 0, 'qty'], [], ['__proto__'], ['lines', 0, 'qty']];
    const grouped = messagesByProperty(paths.map((path, at) => ({ path, rule: 'any', message: `${at}` })));
    expect(Object.entries(grouped)).eql([
      ['lines.0.qty', ['0', '3']],
      ['', ['1']],
      ['__proto__', ['2']],
    ]);
  });
});
