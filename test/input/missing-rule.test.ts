import { expect } from 'chai';
import { Expose, Type } from 'class-transformer';
import { IsOptional, IsString, ValidateNested } from 'class-validator';
import { Command, Handles, createBus, schemaOf, validation } from 'cqs-pipeline';
import { instanceOf, rejectionOf } from './issues';

const hint = (place: string) => `${place} has no rule, so input cannot set it. Give it one, or @Allow().`;

describe('a field with no rule that is sent', () => {
  class Part {
    size?: number;
  }
  class Save extends Command {
    @IsOptional() @ValidateNested({ each: true }) @Type(() => Part) parts?: Part[];
    @IsString({ groups: ['admin'] }) role?: string;
    @Expose({ name: 'page_size' }) pageSize?: number;
    note?: string;
    @Expose() get label() {
      return 'label';
    }
  }
  const schema = schemaOf(Save, { groups: ['user'] });
  const errorOf = (input: unknown) => (schema.safeParse(input) as any).error;

  it('is named in the cause, and not to the caller', async () => {
    @Handles(Save)
    class SaveHandler {
      handle() {}
    }
    const bus = createBus({ handlers: [SaveHandler], decorators: [validation({ groups: ['user'] })] });
    const input = { note: 'x' };
    const thrown = [bus.send(Save, input), schema.parseAsync(input), Promise.resolve(input).then(schema.parse)];
    const message = 'property note should not exist';
    for (const error of [errorOf(input), ...(await Promise.all(thrown.map(rejectionOf)))]) {
      expect(error.cause).equal(hint('Save.note'));
      expect(error.toJSON()).eql({
        code: 'invalid_input',
        message: `note: ${message}`,
        issues: [{ path: ['note'], rule: 'whitelistValidation', message }],
      });
    }
  });

  it('is named once, at any depth, under an alias and on an instance', () => {
    const { cause } = errorOf({ page_size: 1, parts: [{ size: 1 }, { size: 2 }] });
    expect(cause).equal(`${hint('Save.pageSize')}\n${hint('Part.size')}`);
    expect(errorOf(instanceOf(Save, { note: 'x' })).cause).equal(hint('Save.note'));
  });

  it('is not confused with a stray key, a getter or a field of another group', () => {
    for (const key of ['other', 'constructor', 'label', 'role']) expect(errorOf({ [key]: 'x' })).not.property('cause');
  });
});
