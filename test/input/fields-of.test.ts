import { expect } from 'chai';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsDate, IsEmail, IsInt, IsNotEmpty, IsOptional, IsString, MaxLength, validateSync } from 'class-validator';
import { Command, ConfigurationError, fieldsOf, schemaOf, type Defaulted, type Input } from 'cqs-pipeline';
import { faultsOf, instanceOf } from './issues';

class Entity {
  @IsInt() id!: number;
  @IsEmail() @MaxLength(5) mail!: string;
}

class User extends Entity {
  @MaxLength(50) declare mail: string;
  @Transform(({ value }) => value.trim()) @IsNotEmpty() name!: string;
  @Expose({ name: 'born_on' }) @Type(() => Date) @IsOptional() @IsDate() born?: Date;
  @IsString() role: Defaulted<string> = 'member';
  @Exclude() @IsOptional() hash?: string;
  unruled?: string;

  greet() {
    return this.name;
  }
}

describe('fieldsOf', () => {
  it('carries rules, types, transforms and defaults onto a command', () => {
    class CreateUser extends fieldsOf(User)
      .omit('id', 'unruled')
      .onto(Command<number>) {
      @IsString() password!: string;
    }
    const input: Input<CreateUser> = { mail: 'a@example.com', name: ' a ', password: 'p' };
    const command = schemaOf(CreateUser).parse({ ...input, born_on: '2000-01-02', hash: 'x' });
    const typed: Command<number> & { name: string; role: string } = command;
    expect(typed).instanceOf(Command).and.not.instanceOf(User);
    expect({ ...command }).eql({ ...input, name: 'a', born: new Date('2000-01-02'), role: 'member' });
    expect(faultsOf(CreateUser, { ...input, id: 1, mail: 'nope', password: 1 })).eql([
      'id whitelistValidation',
      'mail isEmail',
      'password isString',
    ]);
    // @ts-expect-error It was omitted.
    expect(command.id).undefined;
    // @ts-expect-error Methods stay behind.
    expect(command.greet).undefined;
  });

  it('makes properties partial: they may be missing, but not null, and lose their defaults', () => {
    class EditUser extends fieldsOf(User).pick('id', 'mail', 'role').partial('mail', 'role').onto() {}
    const input: Input<EditUser> = { id: 1 };
    expect({ ...schemaOf(EditUser).parse(input) }).eql(input);
    expect(faultsOf(EditUser, { role: null })).eql(['id isInt', 'role isString']);
    expect(faultsOf(fieldsOf(User).partial().onto(), {}, { groups: ['edit'] })).eql([]);
    expect(faultsOf(User, { name: 'a', id: 1 })).eql(['mail maxLength', 'mail isEmail']);
  });

  it('renames, for class-validator too', () => {
    class Rename extends fieldsOf(User).pick('id', 'born').rename({ id: 'userId', born: 'birthday' }).onto() {}
    const userId: number = schemaOf(Rename).parse({ userId: 1, birthday: '2000-01-02' }).userId;
    expect(userId).equal(1);
    expect(faultsOf(Rename, { id: 1, birthday: 'x' })).eql([
      'id whitelistValidation',
      'userId isInt',
      'birthday isDate',
    ]);
    expect(validateSync(instanceOf(Rename, { userId: 1, birthday: 'x' })).map(({ property }) => property)).eql([
      'birthday',
    ]);
  });

  it('carries the emitted type', () => {
    class Post {
      @IsNotEmpty() title!: string;
    }
    expect(faultsOf(fieldsOf(Post).onto(), { title: 5 })).eql(['title isString']);
  });

  it('refuses a property without a rule, a name twice, and what is no class', () => {
    expect(() => fieldsOf(User).pick('unruled')).throws(
      ConfigurationError,
      'fieldsOf(User) has no "unruled" with a rule',
    );
    expect(() => fieldsOf(User).rename({ id: 'name' })).throws(ConfigurationError, 'would have "name" twice');
    expect(() => fieldsOf(undefined as never)).throws(ConfigurationError, 'fieldsOf needs a class');
  });
});
