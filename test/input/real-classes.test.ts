import { expect } from 'chai';
import { Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import Decimal from 'decimal.js';
import { Arg, Checked, ConfigurationError, OneOrMany, schemaOf } from 'cqs-pipeline';
import { brief, classWith, faultsOf, gatheredWarnings, instanceOf, messagesOf, rejectionOf } from './issues';

const each = { each: true };
const read = (Class: any, value: unknown, options?: object) => schemaOf<any>(Class, options).parse({ value }).value;
const errorOf = (Class: any, input: unknown, options?: object): any =>
  (schemaOf(Class, options).safeParse(input) as any).error;

class Seat {
  @cv.IsInt() row!: number;
}
interface Place {
  row: number;
}

describe('a value whose rules are switched off', () => {
  class Pause {
    @cv.ValidateIf(() => false) @Type(() => Date) @cv.IsDate() until?: Date;
  }

  it('is still of its type', () => {
    expect(faultsOf(Pause, { until: 'soon' })).eql(['until isDate']);
    expect(schemaOf(Pause).parse({ until: '2027-03-04' })).eql({ until: new Date('2027-03-04') });
    const Plan = classWith(
      cv.ValidateIf(() => false),
      cv.ValidateNested(each),
      Type(() => Pause),
    );
    expect(faultsOf(Plan, { value: [{ until: 'soon', other: 1 }] })).eql(['value.0.until isDate']);
  });

  it('is not sent if it is blank, though a condition sees the blank', () => {
    class Filter {
      @cv.ValidateIf(({ until }) => until !== '') @Type(() => Date) @cv.IsDate() until?: Date;
    }
    for (const Class of [Pause, Filter]) {
      for (const coerce of [false, true]) expect(Object.keys(schemaOf(Class, { coerce }).parse({ until: '' }))).eql([]);
    }
  });
});

describe('a class that is built from a primitive', () => {
  class Sku {
    constructor(readonly code: string) {}
    toString() {
      return this.code;
    }
  }

  for (const [Class, text] of [
    [Decimal, '1.10'],
    [URL, 'https://example.com/'],
    [Sku, 'A1'],
  ] as [any, string][]) {
    it(`is never text or an empty ${Class.name}`, () => {
      const Bare = classWith(
        Type(() => Class),
        cv.IsDefined(),
      );
      for (const value of [text, 'lots', 5, {}, [text], { s: 1 }]) {
        expect(faultsOf(Bare, { value }), JSON.stringify(value)).eql(['value isInstance']);
      }
      expect(read(Bare, new Class(text))).instanceOf(Class);
    });

    it(`comes from a transform that builds the ${Class.name}`, () => {
      const Built = classWith(
        Type(() => Class),
        Transform(({ value }) => new Class(value)),
        cv.IsDefined(),
      );
      expect(read(Built, text)).eql(new Class(text));
    });
  }

  it('is no array where the emitted type says that it is one value', () => {
    class Charge {
      @Type(() => Sku) @cv.IsDefined() sku!: Sku;
      @Type(() => Sku) @cv.IsDefined() skus!: Sku[];
    }
    for (const sku of [[], [null], [new Sku('A1')]])
      expect(faultsOf(Charge, { sku, skus: sku })).eql(['sku isInstance']);
  });

  it('stays text where a rule asks for text', () => {
    const id = '507f1f77bcf86cd799439011';
    const Id = classWith(
      Type(() => Sku),
      cv.IsMongoId(),
    );
    expect(read(Id, id)).equal(id);
    expect(faultsOf(Id, { value: {} })).eql(['value isMongoId']);
    const Digits = classWith(
      Type(() => BigInt),
      cv.IsNumberString(),
    );
    expect(read(Digits, '12')).equal('12');
  });
});

describe('"each" on what is no collection', () => {
  it('holds for the one object of a class', () => {
    class Ticket {
      @cv.ValidateNested(each) @cv.IsNotEmptyObject({}, each) @Type(() => Seat) seat!: Seat;
    }
    expect(schemaOf(Ticket).parse({ seat: { row: 1 } }).seat).instanceOf(Seat);
    expect(faultsOf(Ticket, { seat: { row: 'x' } })).eql(['seat.row isInt']);
    expect(faultsOf(Ticket, { seat: {} })).includes('seat isNotEmptyObject');
    expect(faultsOf(Ticket, { seat: [{ row: 1 }] })).eql(['seat nestedValidation']);
  });

  it('is one issue for an interface or a record, with the remedy as its cause', () => {
    class Ticket {
      @cv.ValidateNested(each) @Type(() => Seat) seat!: Place | Record<string, Place>;
    }
    for (const seat of [{ row: 1 }, { a: { row: 1 }, b: { row: 2 } }]) {
      for (const coerce of [false, true]) {
        const { issues, cause } = errorOf(Ticket, { seat }, { coerce });
        expect(issues.map(brief)).eql(['seat nestedValidation']);
        expect(cause).includes('Ticket.seat').includes('drop "each"').includes('add @IsObject()');
      }
    }
  });

  it('takes one value only with @OneOrMany(), which the cause names', () => {
    expect(errorOf(classWith(cv.IsString(each)), { value: 'desk' }).cause).includes('@OneOrMany()');
    const Seats = classWith(
      OneOrMany(),
      cv.ValidateNested(each),
      Type(() => Seat),
    );
    expect(read(Seats, { row: 1 })).instanceOf(Seat);
    expect(read(Seats, [{ row: 1 }])[0]).instanceOf(Seat);
    expect(faultsOf(Seats, { value: 5 })).eql(['value nestedValidation']);
    expect(read(classWith(OneOrMany(), cv.IsInt(each)), '4', { coerce: true })).equal(4);
  });

  it('cannot be one or many where an array is declared', () => {
    expect(() => schemaOf(classWith(OneOrMany(), cv.IsArray()))).throws(ConfigurationError, 'has @OneOrMany(), but');
  });
});

describe('a property typed as a class with rules', () => {
  it('is held to them, unless @Type(() => Object) makes it free-form', () => {
    class Ticket {
      @cv.IsOptional() @cv.IsObject() held?: Seat;
      @cv.IsOptional() @cv.IsObject() @Type(() => Object) free?: Seat;
      @cv.IsOptional() @cv.ValidateNested() @Type(() => Object) nested?: Seat;
    }
    const input = { free: { id: 41 }, nested: { id: 41 } };
    expect(schemaOf(Ticket).parse(input)).eql(input);
    expect(faultsOf(Ticket, { held: { id: 41 }, nested: 'x' })).eql([
      'held.id whitelistValidation',
      'held.row isInt',
      'nested nestedValidation',
    ]);
  });
});

describe('@ValidateNested() on an interface', () => {
  it('is refused with a remedy that takes the same values', () => {
    class Ticket {
      @cv.ValidateNested() place!: Place;
      @cv.ValidateNested() places!: Place[];
    }
    expect(() => schemaOf(Ticket))
      .throws(ConfigurationError, /Ticket.place has .* write @IsObject\(\) in place/)
      .and.match(/Ticket.places has .* write @IsObject\({ each: true }\) in place/);
    class Mended {
      @cv.IsObject() place!: Place;
      @cv.IsObject(each) places!: Place[];
    }
    expect(faultsOf(Mended, { place: { row: 1 }, places: [{ row: 1 }] })).eql([]);
  });
});

describe('a condition of a subclass', () => {
  it('is added to the inherited ones, where stock puts it in their place', () => {
    class Base {
      @cv.ValidateIf(({ isOn }) => isOn) @cv.IsInt() floor?: number;
      @cv.IsOptional() @cv.IsBoolean() isOn?: boolean;
    }
    class Derived extends Base {}
    cv.IsOptional()(Derived.prototype, 'floor');
    cv.ValidateIf(() => true)(Derived.prototype, 'isOn');
    expect(faultsOf(Derived, { floor: 1.5 })).eql([]);
    expect(faultsOf(Derived, { floor: 1.5, isOn: true })).eql(['floor isInt']);
    expect(cv.validateSync(instanceOf(Derived, { floor: 1.5 })).map(({ property }) => property)).eql(['floor', 'isOn']);
  });
});

describe('a promise of a list', () => {
  class Booking {
    @cv.ValidatePromise() @cv.ValidateNested() @Type(() => Seat) seats!: Promise<Seat[]>;
  }
  const { parseAsync } = schemaOf(Booking);

  it('has each item bound and checked', async () => {
    const { seats } = await parseAsync({ seats: Promise.resolve([{ row: 1 }]) });
    expect((await seats)[0]).instanceOf(Seat);
    await parseAsync(instanceOf(Booking, { seats }));
    const { issues } = await rejectionOf(parseAsync({ seats: Promise.resolve([{ row: 'x' }]) }));
    expect(issues.map(brief)).eql(['seats.0.row isInt']);
  });

  it('may be an argument', async () => {
    class Bookings {
      @Checked()
      async book(@Arg(cv.ValidatePromise(), cv.ValidateNested(), Type(() => Seat)) seats: Promise<unknown[]>) {
        return seats;
      }
    }
    expect((await new Bookings().book(Promise.resolve([{ row: 1 }])))[0]).instanceOf(Seat);
    const { issues } = await rejectionOf(new Bookings().book(Promise.resolve([{ row: 'x' }])));
    expect(issues.map(brief)).eql(['seats.0.row isInt']);
  });
});

describe('@IsDate() with nothing that converts', () => {
  it('does not ask for an offset, which would not help', () => {
    expect(messagesOf(classWith(cv.IsDate()), { value: '2027-03-04T15:30' })).eql(['value must be a Date instance']);
  });
});

describe('a property whose type nothing checks', () => {
  const warnings = gatheredWarnings();

  it('is named once, in one warning with all others', async () => {
    class Login {}
    cv.IsNotEmpty()(Login.prototype, 'password');
    cv.IsOptional()(Login.prototype, 'remember');
    cv.IsEmail()(Login.prototype, 'mail');
    cv.Allow()(Login.prototype, 'extra');
    class Typed {
      @cv.IsNotEmpty() password!: string;
    }
    for (const Class of [Login, Typed, Login, classWith(cv.IsDefined())]) schemaOf(Class);
    await null;
    expect(warnings).length(1);
    expect(warnings[0]).match(/^Nothing checks the type of Login.password, Login.remember, Subject.value: /);
  });

  it('may be an argument', async () => {
    class Accounts {
      @Checked()
      @Reflect.metadata('design:paramtypes', [])
      open(@Arg(cv.IsNotEmpty()) name) {
        return name;
      }
    }
    new Accounts().open('a');
    await null;
    expect(warnings.join()).includes('Accounts.open(name)');
  });
});
