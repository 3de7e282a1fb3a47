import { expect } from 'chai';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import {
  Command,
  ConfigurationError,
  createBus,
  Describe,
  fieldsOf,
  Groups,
  Handles,
  MaxFileSize,
  schemaOf,
  SelfCheck,
  Sensitive,
  validation,
} from 'cqs-pipeline';
import { JsonSchemas } from '../../../src/input';
import { inputOptionsOf } from '../../../src/pipeline';
import { responseViewOf } from '../../../src/values';
import { judgeOf, TARGETS } from './judges';

const inputOf = (Class, options = {}, target = 'draft-2020-12'): any =>
  schemaOf(Class, options)['~standard'].jsonSchema.input({ target });
const outputOf = (Class): any => schemaOf(Class)['~standard'].jsonSchema.output({ target: 'draft-2020-12' });

class Line {
  @cv.IsString() @cv.IsNotEmpty() item: string;
  @cv.IsInt() @cv.Min(1) quantity: number = 1;
}

@Describe('Places an order.')
class Order {
  @Describe({ description: 'For the driver.', example: 'Ring twice.', deprecated: true })
  @cv.IsOptional()
  @cv.MaxLength(200)
  note?: string;
  @Expose({ name: 'order_lines' }) @cv.ValidateNested({ each: true }) @Type(() => Line) lines: Line[];
}

class Category {
  @cv.IsOptional() @cv.ValidateNested() @Type(() => Category) parent?: Category;
}

describe('JSON Schema', () => {
  it('describes input as a person would write it', () => {
    expect(inputOf(Order)).to.deep.equal({
      $schema: 'https://json-schema.org/draft/2020-12/schema',
      type: 'object',
      description: 'Places an order.',
      properties: {
        note: {
          type: ['string', 'null'],
          maxLength: 200,
          description: 'For the driver.',
          examples: ['Ring twice.'],
          deprecated: true,
        },
        order_lines: {
          type: 'array',
          items: {
            type: 'object',
            properties: {
              item: { type: 'string', minLength: 1 },
              quantity: { type: 'integer', minimum: 1, default: 1 },
            },
            required: ['item'],
            additionalProperties: false,
          },
        },
      },
      required: ['order_lines'],
      additionalProperties: false,
    });
  });

  it('describes output by the names of properties, with defaults filled in', () => {
    expect(outputOf(Order).properties.lines.items.required).to.deep.equal(['item', 'quantity']);
  });

  it('writes null and examples as OpenAPI 3.0 has them', () => {
    expect(inputOf(Order, {}, 'openapi-3.0').properties.note).to.include({
      type: 'string',
      nullable: true,
      example: 'Ring twice.',
    });
  });

  it('refuses an unknown target', () => {
    expect(() => inputOf(Order, {}, 'draft-04')).to.throw(
      ConfigurationError,
      'Use one of: draft-2020-12, draft-07, openapi-3.0.',
    );
  });

  for (const target of TARGETS) {
    it(`refers to a class that lies within itself, in ${target}`, () => {
      const schema = inputOf(Category, {}, target);
      const accepts = judgeOf(schema, target);
      expect(schema.type).to.equal('object');
      expect(accepts({ parent: { parent: { parent: null } } })).to.be.true;
      expect(accepts({ parent: { parent: { parent: 1 } } })).to.be.false;
    });
  }

  it('gives a new object each time', () => {
    const { jsonSchema } = schemaOf(Order)['~standard'];
    (jsonSchema.input({ target: 'draft-07' }) as any).properties.note.examples.push('changed');
    expect(JSON.stringify(jsonSchema.input({ target: 'draft-07' }))).not.to.contain('changed');
  });

  it('describes dates and files', () => {
    class Upload {
      @Type(() => Date) @cv.MinDate(new Date(0)) from: Date;
      @cv.IsDate() until: Date;
      @MaxFileSize(10) scan: File;
    }
    const { from, until, scan } = inputOf(Upload).properties;
    expect(from).to.include({ type: 'string' }).and.not.to.have.property('format');
    expect(until.type).to.equal('string');
    expect(scan).to.include({ type: 'string', format: 'binary' });
    expect(outputOf(Upload).properties.until).to.deep.equal({ type: 'string', format: 'date-time' });
  });

  it('notes what it leaves open, and runs no code of the rules', () => {
    const never = () => expect.fail('It ran.');
    @cv.ValidatorConstraint({ name: 'isFree' })
    class IsFree {
      validate = never;
    }
    class Booking {
      @cv.IsString() @cv.Validate(IsFree) room: string;
      @cv.IsEmail() mail: string;
      @cv.ValidateIf(never) @cv.IsInt() floor: number;
      @Transform(never) @cv.IsInt() nights: number;
      @Type((_options) => never()) @cv.IsObject() extra: object;
      @cv.IsInt() get total() {
        return 1;
      }
      @SelfCheck() isOrdered() {}
    }
    const { properties, $comment, required } = inputOf(Booking, { overrides: { isEmail: never } });
    expect($comment).to.equal('Left open: isOrdered.');
    expect(required).to.deep.equal(['room', 'nights', 'extra']);
    expect(properties.room).to.deep.equal({ type: 'string', $comment: 'Left open: isFree.' });
    expect(properties.floor).to.deep.equal({ anyOf: [{ type: 'integer' }, {}], $comment: 'Left open: @ValidateIf.' });
    expect(['mail', 'nights', 'extra', 'total'].map((key) => properties[key].$comment)).to.deep.equal(
      ['isEmail', '@Transform', '@Type', 'an accessor'].map((cause) => `Left open: ${cause}.`),
    );
  });

  it('shows no default that is secret, or that differs from one instance to the next', () => {
    class Login {
      @cv.IsUUID() id: string = crypto.randomUUID();
      @Sensitive() @cv.IsString() token: string = 'hunter2';
      @cv.IsArray() tags: string[] = ['a'];
    }
    const { properties, required } = inputOf(Login);
    expect(Object.values<any>(properties).map((one) => one.default)).to.deep.equal([undefined, undefined, ['a']]);
    expect(required).to.be.undefined;
  });

  describe('@Describe', () => {
    it('is inherited and carried on properties, but not on the class', () => {
      class Express extends Order {}
      class Remark extends fieldsOf(Order).pick('note').rename({ note: 'text' }).onto() {}
      expect(inputOf(Express)).not.to.have.property('description');
      expect(inputOf(Express).properties.note.description).to.equal('For the driver.');
      expect(inputOf(Remark).properties.text.description).to.equal('For the driver.');
    });

    it('refuses a wrong place or argument', () => {
      const on =
        (description, ...place) =>
        () =>
          (Describe(description) as any)(...place);
      expect(on('x', Order, 'count')).to.throw(ConfigurationError, 'stands on Order.count');
      expect(on('x', Order.prototype, 'run', { value() {} })).to.throw(ConfigurationError, 'Move it');
      expect(on({ summary: 'x' }, class Odd {})).to.throw(ConfigurationError, '@Describe on Odd takes a text');
      expect(on({ example: 1n }, class Odd {})).to.throw(ConfigurationError, 'The example of Odd is no JSON');
    });
  });

  describe('for a whole document', () => {
    it('defines each class once, and tells namesakes apart', () => {
      const schemas = new JsonSchemas('#/components/schemas/');
      const order = schemas.of(Order, 'input');
      expect(schemas.of(Line, 'input')).to.deep.equal((schemas.resolve(order) as any).properties.order_lines.items);
      expect(schemas.of(class Line {}, 'input')).to.deep.equal({ $ref: '#/components/schemas/Line2' });
      expect(schemas.definitions).to.have.keys('Order', 'Line', 'Line2');
    });

    it('describes a result as a response shows it', () => {
      class User {
        @Expose({ name: 'user_name' }) @cv.IsString() name: string;
        @Exclude({ toPlainOnly: true }) @cv.IsString() password: string;
        @Expose({ groups: ['admin'] }) @cv.IsString() mail: string;
        @Transform(({ value }) => `${value} EUR`, { toPlainOnly: true }) @cv.IsInt() credit: number;
      }
      const schemas = new JsonSchemas();
      const result = schemas.ofValue({ name: 'result', type: User, rules: [cv.IsArray()] }, responseViewOf());
      expect(result).to.deep.equal({ type: 'array', items: { $ref: '#/$defs/UserResult' } });
      expect(schemas.definitions.UserResult.properties).to.have.keys('user_name', 'credit');
      expect(judgeOf(schemas.standalone(result))([{ user_name: 'a', credit: '1 EUR', unruled: 1 }])).to.be.true;
      const forAdmins = schemas.resolve(schemas.of(User, responseViewOf(['admin'])));
      expect(forAdmins.properties).to.have.keys('user_name', 'mail', 'credit');
    });

    it('learns the options with which a bus reads a message', () => {
      @Groups('update')
      class Save extends Command {}
      @Handles(Save)
      class SaveHandler {
        handle() {}
      }
      const bus = createBus({ handlers: [SaveHandler], decorators: [validation({ unknown: 'strip' })] });
      expect(inputOptionsOf(bus.operations[0])).to.deep.include({ unknown: 'strip', groups: ['update'] });
    });
  });
});
