import { expect } from 'chai';
import { Transform, Type } from 'class-transformer';
import {
  Allow,
  IsInt,
  IsNotEmpty,
  IsOptional,
  IsString,
  Validate,
  ValidateBy,
  ValidateIf,
  ValidateNested,
  ValidatePromise,
  ValidatorConstraint,
} from 'class-validator';
import { ConfigurationError, schemaOf } from 'cqs-pipeline';
import { checkerOf } from '../../src/input/schema';
import { brief, classWith, gatheredWarnings, instanceOf, rejectionOf } from './issues';
import { isOldValidator } from './validator-age';

const faults = async (result: unknown) => (await rejectionOf(result)).issues.map(brief);

describe('a rule that is declared async', () => {
  const asked: unknown[] = [];
  const outage = new Error('The database is down.');
  @ValidatorConstraint({ name: 'isFree', async: true })
  class IsFree {
    validate(value: string) {
      asked.push(value);
      return value === 'fault' ? Promise.reject(outage) : Promise.resolve(value !== 'taken');
    }
  }
  class User {
    @IsString() @Validate(IsFree) name!: string;
  }
  class Team {
    @ValidateNested() @Type(() => User) users!: User[];
    @IsOptional() @Validate(IsFree, { each: true }) aliases?: string[];
    @IsInt() size = 1;
  }
  const schema = schemaOf(Team);
  beforeEach(() => (asked.length = 0));

  it('is waited for, at any depth', async () => {
    expect(schema.isAsync).true;
    expect(await schema.parseAsync({ users: [{ name: 'a' }] })).instanceOf(Team);
    const input = { users: [{ name: 'b' }, { name: 'taken' }], aliases: ['c', 'taken'] };
    expect(await faults(schema.parseAsync(input))).eql(['users.1.name isFree', 'aliases isFree']);
    expect(asked).eql(['a', 'b', 'taken', 'c', 'taken']);
  });

  it('runs only once all sync rules have passed', async () => {
    expect(await faults(schema.parseAsync({ users: [{ name: {} }] }))).eql(['users.0.name isString']);
    expect(await faults(schema.parseAsync({ users: [{ name: 'a' }], size: 'x' }))).eql(['size isInt']);
    expect(asked).eql([]);
  });

  it('is a fault when it rejects', async () => {
    expect(await rejectionOf(schema.safeParseAsync({ users: [{ name: 'fault' }] }))).equal(outage);
  });

  it('cannot be checked synchronously, whatever the input', () => {
    for (const parse of [schema.parse, schema.safeParse]) {
      expect(() => parse({ users: [] })).throws(
        ConfigurationError,
        'the rule isFree on Team.aliases is async. Use parseAsync',
      );
    }
  });
});

describe('a rule that returns a promise without being declared async', () => {
  const validate = (value: string) => value === 'known' || Promise.resolve().then(() => value.startsWith('ok'));
  const Code = classWith(IsString(), ValidateBy({ name: 'isOk', validator: { validate } }));

  it('is waited for, and only then does the check give a promise', async () => {
    const check = checkerOf(Code, {}, (_call, makeError) => {
      throw makeError();
    });
    expect(check({ value: 'known' }, {})).instanceOf(Code);
    expect(await check({ value: 'ok' }, {})).instanceOf(Code);
    expect(await faults(check({ value: 'no' }, {}))).eql(['value isOk']);
  });

  it('leaves no rejection unhandled when a sync rule refuses', async () => {
    expect(await faults(schemaOf(Code).parseAsync({ value: 5 }))).eql(['value isString']);
    await new Promise(setImmediate);
  });

  it('never passes a sync check', () => {
    expect(() => schemaOf(Code).safeParse({ value: 'no' })).throws(
      ConfigurationError,
      'the rule isOk on Subject.value is async',
    );
  });
});

describe('@ValidatePromise', () => {
  class Line {
    @IsInt() qty!: number;
  }
  const Later = classWith(
    ValidatePromise(),
    IsOptional(),
    ValidateNested(),
    Type(() => Line),
  );
  const { parseAsync, isAsync } = schemaOf(Later);

  it('binds and checks what the promise gives', async () => {
    expect(isAsync).true;
    expect(await (await parseAsync({ value: Promise.resolve({ qty: 1 }) })).value).instanceOf(Line);
    expect(await (await parseAsync({ value: Promise.resolve(null) })).value).null;
    expect(await faults(parseAsync({ value: Promise.resolve({}) }))).eql(['value.qty isInt']);
    expect(await faults(parseAsync({ value: Promise.resolve(1) }))).eql(['value nestedValidation']);
    expect(await faults(parseAsync(instanceOf(Later as any, { value: Promise.resolve(new Line()) })))).eql([
      'value.qty isInt',
    ]);
  });

  it('checks any other value at once', async () => {
    expect(await faults(parseAsync({ value: {} }))).eql(['value.qty isInt']);
  });
});

describe('a transform that gives a promise', () => {
  gatheredWarnings();

  it('is waited for under @ValidatePromise', async () => {
    const { parseAsync } = schemaOf(
      classWith(
        Transform(async ({ value }) => value.length),
        ValidatePromise(),
        IsInt(),
      ),
    );
    expect(await (await parseAsync({ value: 'abc' })).value).equal(3);
    expect(await faults(parseAsync({ value: 5 }))).eql(['value isInt']);
  });

  it('is refused where rules would judge the promise', async () => {
    const problem = 'A @Transform of Subject.value is async, so its rules would see a promise';
    const fail = async () => Promise.reject(new Error('Nobody waits for this.'));
    expect(() => schemaOf(classWith(Transform(fail), IsNotEmpty()))).throws(ConfigurationError, problem);
    const { parse } = schemaOf(
      classWith(
        Transform(() => fail()),
        IsNotEmpty(),
      ),
    );
    for (const value of ['', {}]) expect(() => parse({ value })).throws(ConfigurationError, problem);
    expect(
      await schemaOf(
        classWith(
          Transform(async () => 1),
          Allow(),
        ),
      ).parse({ value: 0 }).value,
    ).equal(1);
  });
});

describe('an async condition', () => {
  gatheredWarnings();

  it('is refused', () => {
    const never: any = async () => false;
    for (const rule of [ValidateIf(never), ...(isOldValidator ? [] : [IsInt({ validateIf: never })])]) {
      expect(() => schemaOf(classWith(rule))).throws(ConfigurationError, 'A condition of Subject.value is async');
    }
  });
});
