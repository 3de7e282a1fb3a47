import { NestFactory } from '@nestjs/core';
import { ApiProperty, SwaggerModule } from '@nestjs/swagger';
import { expect } from 'chai';
import { Exclude, Expose, Type, instanceToPlain } from 'class-transformer';
import { IsInt, IsObject, IsString, ValidateNested } from 'class-validator';
import { Command, Sensitive, callTrail, exceptionHandling, fieldsOf, logging, validation } from 'cqs-pipeline';
import { busOf, handlerOf } from '../support/buses';

async function swaggerSchemaOf(Class): Promise<any> {
  const app = await NestFactory.create(class Empty {}, { logger: false });
  const config = { openapi: '3.0.0', info: { title: '', version: '' } };
  return SwaggerModule.createDocument(app, config, { extraModels: [Class] }).components!.schemas![Class.name];
}

describe('fieldsOf carries the marks of a property:', () => {
  describe('@Sensitive()', () => {
    class Card {
      @Sensitive() @IsString() number!: string;
    }
    class Account {
      @IsString() user!: string;
      @Sensitive() @IsString() password!: string;
      @IsString() pin: string;

      constructor(@Sensitive() pin = '') {
        this.pin = pin;
      }
    }
    class Customer extends Account {
      @ValidateNested() @Type(() => Card) card!: Card;
    }

    /** The logged input and the call trail. */
    async function recordsOf(Message, input) {
      const lines: any[] = [];
      const write = (fields) => void lines.push(fields);
      const decorators = [
        logging({ logger: { info: write, warn: write, error: write }, input: true }),
        exceptionHandling({ onError() {} }),
        validation(),
      ];
      const { error }: any = await busOf([handlerOf(Message, () => JSON.parse('{'))], decorators).trySend(
        Message,
        input,
      );
      return [lines[0].input, callTrail(error)[0]!.toJSON().args[0]];
    }

    it('from a base, a constructor and a nested class', async () => {
      class SignUp extends fieldsOf(Customer).onto(Command) {}
      const shown = { user: 'ann', password: '[hidden]', pin: '[hidden]', card: { number: '[hidden]' } };
      expect(await recordsOf(SignUp, { user: 'ann', password: 'a', pin: 'b', card: { number: 'c' } })).eql([
        shown,
        shown,
      ]);
    });

    it('under rename, and through a second fieldsOf', async () => {
      const Renamed = fieldsOf(Account).pick('user', 'password').rename({ password: 'user', user: 'login' }).onto();
      class SignIn extends fieldsOf(Renamed).partial().onto(Command) {}
      const shown = { login: 'ann', user: '[hidden]' };
      expect(await recordsOf(SignIn, { login: 'ann', user: 'secret' })).eql([shown, shown]);
    });
  });

  it('@Exclude() on the class, in a result too', () => {
    @Exclude()
    class User {
      @Expose() @IsString() name!: string;
      @Expose({ toClassOnly: true }) @IsString() password!: string;
      @IsString() hash!: string;
    }
    const View = fieldsOf(User).rename({ hash: 'digest' }).onto();
    expect(instanceToPlain(Object.assign(new View(), { name: 'a', password: 'b', digest: 'c' }))).eql({ name: 'a' });
  });

  describe('@ApiProperty()', () => {
    class Named {
      @ApiProperty({ description: 'Shown to all.', name: 'full_name' }) @IsString() name!: string;
    }
    class User extends Named {
      @ApiProperty({ default: 1 }) @IsInt() level: number = 1;
      @ApiProperty() @IsString() hash!: string;
      @ApiProperty({ type: 'object', properties: { city: { type: 'string' } }, required: ['city'] })
      @IsObject()
      address!: object;
    }

    it('under pick, rename and partial, and leaves the entity as it is', async () => {
      const before = await swaggerSchemaOf(User);
      class EditUser extends fieldsOf(User).omit('hash').rename({ name: 'title' }).partial('level', 'address').onto() {
        @ApiProperty() @IsInt() id!: number;
      }
      const { properties, required } = await swaggerSchemaOf(EditUser);
      expect(properties).keys('title', 'level', 'address', 'id');
      expect(properties).deep.include({
        title: { type: 'string', description: 'Shown to all.' },
        level: { type: 'number' },
      });
      expect([required, properties.address.required]).eql([['title', 'id'], ['city']]);
      expect(await swaggerSchemaOf(User)).eql(before);
    });

    it("as Swagger's compiler plugin writes it", async () => {
      class Post {
        @IsString() title!: string;
        @IsString() body!: string;

        static _OPENAPI_METADATA_FACTORY() {
          return { title: { required: true, type: () => String }, body: { required: true, type: () => String } };
        }
      }
      class Retitle extends fieldsOf(Post).pick('title').rename({ title: 'heading' }).onto() {}
      expect(await swaggerSchemaOf(Retitle)).deep.include({
        properties: { heading: { type: 'string' } },
        required: ['heading'],
      });
    });
  });
});
