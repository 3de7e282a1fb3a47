import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { Expose, Type } from 'class-transformer';
import { getMetadataStorage, IsInt, Matches, Validate, ValidateBy, ValidateNested } from 'class-validator';
import { ConfigurationError, InvalidInputError, schemaOf } from 'cqs-pipeline';
import { classWith } from './issues';

class Line {
  @IsInt() qty!: number;
}

function problemsOf(...args: any[]): string[] {
  try {
    schemaOf(args[0], args[1]);
    return [];
  } catch (error) {
    expect(error).instanceOf(ConfigurationError);
    return (error as ConfigurationError).problems;
  }
}

describe('a schema', () => {
  const schema = schemaOf(Line);
  const issues = [{ path: ['qty'], rule: 'isInt', message: 'qty must be an integer number' }];

  it('parses in four ways', async () => {
    expect(schema.isAsync).false;
    for (const line of [schema.parse({ qty: 1 }), await schema.parseAsync({ qty: 1 })]) expect(line).instanceOf(Line);
    expect(() => schema.parse({})).throws(InvalidInputError, 'qty must be an integer number');
    for (const parse of [schema.safeParse, schema.safeParseAsync]) {
      expect(await parse({ qty: 1 })).eql({ ok: true, value: { qty: 1 } });
      const { ok, error } = (await parse({})) as any;
      expect([ok, error.constructor, error.issues]).eql([false, InvalidInputError, issues]);
    }
    expect(new Error().stack).includes('schema.test');
  });

  it('is a Standard Schema, which waits only if it must', async () => {
    const { version, vendor, validate } = schema['~standard'];
    expect([version, vendor]).eql([1, 'cqs-pipeline']);
    expect(validate({})).eql({ issues });
    expect(validate({ qty: '1' }, { libraryOptions: { coerce: true } })).eql({ value: { qty: 1 } });

    const later = schemaOf(classWith(ValidateBy({ name: 'isSet', validator: { validate: async (value) => value } })))[
      '~standard'
    ];
    expect(await later.validate({ value: true })).eql({ value: { value: true } });
    expect((await later.validate({})).issues).length(1);
  });

  it('works in Hono, as the sample shows', () => {
    const sample = join(__dirname, '../../samples/standard-schema.js');
    expect(execFileSync(process.execPath, [sample], { encoding: 'utf8' }).trim().split('\n')).eql([
      '201 {"summary":"2 x ABC-0001"}',
      '400 {"qantity":["property qantity should not exist; did you mean quantity?"],"sku":["sku must look like ABC-0001"],"quantity":["quantity must be a positive number","quantity must be an integer number"]}',
      '200 {"size":5}',
      '200 {"size":20}',
    ]);
  });
});

describe('what cannot be honoured', () => {
  it('is reported at once and all together, for nested classes too', () => {
    class Inner {
      @ValidateNested() part!: unknown;
      @Type(() => undefined as never) @IsInt() lost!: number;
      @Validate(undefined as never) missing!: number;
      @Matches('(') pattern!: string;
      @Type(() => Line, { discriminator: { property: 'kind', subTypes: [] } }) @IsInt() union!: number;
      @Type(() => Line, { discriminator: { property: 'kind', subTypes: undefined as never } })
      @IsInt()
      circular!: number;
    }
    class Outer {
      @ValidateNested() inner!: Inner;
      @Expose({ name: 'inner' }) @IsInt() twin!: number;
    }
    IsInt()(Outer.prototype, '__proto__');
    getMetadataStorage().addValidationMetadata({ type: 'novel', target: Outer, propertyName: 'twin' } as never);
    const expected = [
      'Outer.inner and Outer.twin are both exposed as "inner". Rename one.',
      'Outer.twin has a rule of the unknown type "novel". Remove it.',
      'Outer.__proto__ cannot be bound from input. Give the property another name.',
      'Inner.part has @ValidateNested(), but its class is not known. Add @Type(() => TheClass). ' +
        'For an interface or free-form data, write @IsObject() in place of @ValidateNested().',
      'The @Type of Inner.lost gives no class. Look for a circular import, or a class defined later.',
      'Inner.missing has a rule without a constraint class. Look for a circular import.',
      'Inner.pattern gives the rule matches arguments that it cannot use',
      'The discriminator of Inner.union has an empty list of subTypes. List a class for each kind.',
      'The discriminator of Inner.circular needs a property and subTypes. Look for a circular import.',
    ];
    expect(problemsOf(Outer).map((problem) => problem.replace(/: SyntaxError.*/, ''))).eql(expected);
    expect(problemsOf(undefined)).eql(['A schema needs a class. Look for a circular import.']);
  });

  it('includes options that make no sense', () => {
    const options = {
      groups: 'edit',
      coerce: 1,
      timeZone: 'Mars/Olympus',
      unknown: 'allow',
      maxDepth: 501,
      maxItems: 0,
      validators: [1],
      overrides: null,
      translate: 1,
      inject: 1,
    };
    expect(problemsOf(Line, options).map((problem) => problem.split(' must be ')[0])).eql(
      Object.keys(options).map((name) => `The input option "${name}"`),
    );
    expect(problemsOf(Line, { maxItems: Infinity, groups: undefined })).eql([]);
    expect(problemsOf(Line, { whitelist: true })[0]).includes(
      'There is no input option "whitelist". Use one of: groups, coerce',
    );
    expect(problemsOf(Line, { validators: [Line], overrides: { isUUID: false, isInt: true } })).eql([
      'Line is listed in "validators". Mark it with @Validates(Subject).',
      `"overrides" names "isUUID", which is no built-in rule. Use an issue's rule, such as "isUuid".`,
      'The override of "isInt" must be a function, or false to switch the rule off.',
    ]);
  });
});
