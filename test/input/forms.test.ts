import { expect } from 'chai';
import { Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { Arg, Checked, Command, createBus, Handles, schemaOf, validation } from 'cqs-pipeline';
import { classWith, faultsOf, issuesOf, messagesOf, rejectionOf } from './issues';

const form = { coerce: true };
const each = { each: true };
const read = (Class: any, value: unknown, options: object = form) =>
  schemaOf<any>(Class, options).parse({ value }).value;

class Seat {
  @cv.IsInt() row!: number;
  @cv.IsOptional() @cv.IsInt() deck?: number;
}

describe('blank text in a form', () => {
  class Search {
    @cv.IsOptional() @cv.IsInt() floor?: number;
    @cv.IsInt() page = 1;
    @cv.IsOptional() @cv.IsEmail() mail?: string;
    @cv.IsOptional() @cv.IsString() note?: string;
    @cv.IsOptional() @cv.IsBoolean() archived?: boolean;
    @cv.IsOptional() @Type(() => Date) @cv.IsDate() from?: Date;
    @cv.IsOptional() @cv.IsInt(each) rooms?: number[];
    @cv.IsOptional() @cv.IsIn(['name', 'date']) sort?: string;
    @cv.IsOptional() @cv.ValidateNested() @Type(() => Seat) seat?: Seat;
    @cv.IsOptional() @cv.IsInstance(Blob) scan?: Blob;
  }
  const keys = ['floor', 'page', 'mail', 'note', 'archived', 'from', 'rooms', 'sort', 'seat', 'scan'];
  const blank = Object.fromEntries(keys.map((key) => [key, '']));

  it('counts as not sent, unless the rules of a string accept it', () => {
    expect(Object.entries(schemaOf(Search, form).parse(blank))).deep.members([
      ['page', 1],
      ['note', ''],
    ]);
    expect(schemaOf(Search, form).parse({ seat: { row: '1', deck: '' } }).seat).eql({ row: 1 });
  });

  it('stays an issue where text is not coerced', () => {
    const refused = new Set(issuesOf(Search, blank, { coerce: ['floor'] }).map(({ path }) => path[0]));
    expect([...refused]).eql(keys.filter((key) => key !== 'floor' && key !== 'note'));
  });

  it('is missing where a value is required, in the words of a rule that asks for one', () => {
    class Order {
      @cv.IsInt() @cv.Min(1) count!: number;
      @cv.IsEmail() @cv.IsNotEmpty() mail!: string;
      @cv.IsInt({ message: 'Choose a floor.' }) floor!: number;
    }
    expect(issuesOf(Order, { count: '', mail: '', floor: '' }, form)).eql([
      { path: ['count'], rule: 'isDefined', message: 'count is missing' },
      { path: ['mail'], rule: 'isNotEmpty', message: 'mail should not be empty' },
      { path: ['floor'], rule: 'isInt', message: 'Choose a floor.' },
    ]);
  });

  it('is missing to the conditions of other fields', () => {
    class Contact {
      @cv.ValidateIf(({ mail }) => mail === undefined) @cv.Length(5, 20) phone?: string;
      @cv.IsOptional() @cv.IsEmail() mail?: string;
    }
    expect(faultsOf(Contact, { mail: '' }, form)).eql(['phone isLength']);
    expect(faultsOf(Contact, { mail: 'a@example.com', phone: '' }, form)).eql([]);
  });

  it('reaches a transform, which makes no 0 or false of it by accident', () => {
    const made = (type, change) =>
      read(
        classWith(
          cv.IsOptional(),
          Type(() => type),
          Transform(({ value }) => change(value)),
        ),
        '',
      );
    expect(made(Number, (value) => (value === '' ? 10 : value))).equal(10);
    expect(made(Number, (value) => (value === '' ? null : value))).null;
    expect(made(Number, (value) => value * 100)).undefined;
    expect(made(Number, (value) => String(value).split(',').map(Number))).undefined;
    expect(made(Boolean, (value) => value === 'yes')).undefined;
  });

  it('calls a setter once, and not with what was dropped', () => {
    const seen: unknown[] = [];
    class Room {
      @cv.IsOptional()
      @cv.IsInt()
      set floor(value: number) {
        seen.push(value);
      }
      @cv.IsOptional()
      @cv.IsString()
      set note(value: string) {
        seen.push(value);
      }
    }
    schemaOf(Room, form).parse({ floor: '', note: '' });
    expect(seen).eql(['']);
  });

  it('gives an argument its default', () => {
    class Rooms {
      @Checked(form)
      list(@Arg(cv.IsInt()) page: number = 1, @Arg(cv.IsOptional(), cv.IsEmail()) mail?: string) {
        return [page, mail];
      }
    }
    expect(new Rooms().list('' as never, '')).eql([1, undefined]);
  });
});

describe('a list in a query', () => {
  const UUID = '9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d';

  it('is split at commas where no item can hold one', () => {
    expect(read(classWith(cv.IsInt(each)), ['4,9', '11'])).eql([4, 9, 11]);
    expect(read(classWith(cv.IsUUID('4', each)), `${UUID},${UUID}`)).eql([UUID, UUID]);
    expect(read(classWith(cv.IsEnum({ A: 'a', B: 'b' }, each)), 'a,b')).eql(['a', 'b']);
    expect(
      read(
        classWith(
          cv.IsArray(),
          Type(() => BigInt),
        ),
        '4,9',
      ),
    ).eql([4n, 9n]);
    expect(
      read(
        classWith(
          cv.IsArray(),
          Type(() => Boolean),
        ),
        'true,0',
      ),
    ).eql([true, false]);
    expect(faultsOf(classWith(cv.IsInt(each)), { value: '4,,9' }, form)).eql(['value isInt']);
  });

  it('is left whole where one can', () => {
    expect(read(classWith(cv.IsString(each)), 'Doe, Jane')).eql(['Doe, Jane']);
    expect(read(classWith(cv.IsIn(['a,b', 'a', 'b'], each)), 'a,b')).eql(['a,b']);
    expect(faultsOf(classWith(cv.IsNumber({}, each)), { value: '4,9' }, form)).eql(['value isNumber']);
  });

  it('is held to maxItems', () => {
    const faults = faultsOf(classWith(cv.IsInt(each)), { value: '1,'.repeat(1e6) }, { ...form, maxItems: 3 });
    expect(faults).eql(['value maxItems']);
  });
});

describe('JSON in a form field', () => {
  const One = classWith(
    cv.ValidateNested(),
    Type(() => Seat),
  );
  const Many = classWith(
    cv.ValidateNested(each),
    Type(() => Seat),
  );

  it('gives a list of a nested class, from one field or from several', () => {
    for (const sent of ['[{"row":3}]', '{"row":3}', ['{"row":3}']]) {
      expect(read(Many, sent)).eql([{ row: 3 }]);
      expect(read(Many, sent)[0]).instanceOf(Seat);
    }
  });

  it('is held to the limits, and is read only where text is coerced and a class is declared', () => {
    const deep = `${'['.repeat(50)}${']'.repeat(50)}`;
    expect(faultsOf(Many, { value: deep }, { ...form, maxDepth: 3 })).eql(['value.0.0 maxDepth']);
    expect(faultsOf(Many, { value: '[{},{}]' }, { ...form, maxItems: 1 })).eql(['value maxItems']);
    expect(faultsOf(One, { value: '{"row":3}' })).eql(['value nestedValidation']);
    expect(read(classWith(cv.IsString()), '{"row":3}')).equal('{"row":3}');
  });
});

describe('a local time', () => {
  class Arrive extends Command<Date> {
    @Type(() => Date) @cv.IsDate() value!: Date;
  }
  const berlin = { ...form, timeZone: 'Europe/Berlin' };
  const messages = (value: string, options: object = berlin) => messagesOf(Arrive, { value }, options);
  const NEEDS_OFFSET = 'must give its time with an offset, such as Z or +02:00';

  it('is read in the zone of the call, or else of the schema', () => {
    const { parse } = schemaOf(Arrive, berlin);
    expect(parse({ value: '2027-07-04T15:30:10.5' }).value).eql(new Date('2027-07-04T13:30:10.500Z'));
    expect(parse({ value: '2027-07-04T15:30' }, { timeZone: 'Asia/Kathmandu' }).value).eql(
      new Date('2027-07-04T09:45Z'),
    );
    expect(parse({ value: '2027-07-04T15:30' }, { timeZone: 'America/St_Johns' }).value).eql(
      new Date('2027-07-04T18:00Z'),
    );
  });

  it('takes the zone of a send', async () => {
    @Handles(Arrive)
    class ArriveHandler {
      handle({ value }) {
        return value;
      }
    }
    const bus = createBus({ handlers: [ArriveHandler], decorators: [validation()] });
    const send = (options) => bus.send(Arrive, { value: '2027-03-04T15:30' as never }, options);
    expect(await send(berlin)).eql(new Date('2027-03-04T14:30Z'));
    const { message } = await rejectionOf(send({ ...form, timeZone: 'Mars/Olympus' }));
    expect(message).includes('because the time zone is not known');
  });

  it('is an issue where the clocks skip it or repeat it', () => {
    expect(messages('2027-03-28T02:30')).eql(['value is a time that the clocks skip in Europe/Berlin']);
    expect(messages('2027-10-31T02:30')).eql([
      `value is a time that occurs twice in Europe/Berlin, so it ${NEEDS_OFFSET}`,
    ]);
    expect(messages('2027-03-28T03:00')).eql([]);
  });

  it('stays an issue without a zone, and in JSON', () => {
    expect(messages('2027-03-04T15:30', form)).eql([`value ${NEEDS_OFFSET}`]);
    expect(messages('2027-03-04T15:30', { timeZone: 'Europe/Berlin' })).eql([`value ${NEEDS_OFFSET}`]);
  });

  it('is told from a time whose + a query has turned into a space', () => {
    for (const sent of ['2027-03-04T15:30 02:00', '2027-03-04T15:30:00.000 02:00']) {
      expect(messages(sent)).eql(['value has a space before its offset: write + as %2B in a URL or a form']);
      expect(messages(sent, {})).eql(['value must be a Date instance']);
    }
    expect(messages('2027-02-30T15:30 02:00')).eql(['value must be a Date instance']);
  });

  it('leaves a day and a time with an offset as they are', () => {
    expect(read(Arrive, '2027-03-04', berlin)).eql(new Date('2027-03-04T00:00Z'));
    expect(read(Arrive, '2027-03-04T15:30Z', berlin)).eql(new Date('2027-03-04T15:30Z'));
  });

  it('reaches a transform as a date', () => {
    const Times = classWith(
      Type(() => Date),
      Transform(({ value }) => value.map((date) => date.toISOString())),
      cv.IsString(each),
    );
    expect(read(Times, ['2027-03-04T15:30'], berlin)).eql(['2027-03-04T14:30:00.000Z']);
  });
});
