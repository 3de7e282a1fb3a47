import { expect } from 'chai';
import { Expose, Type } from 'class-transformer';
import { IsInt, IsObject, useContainer, Validate, ValidateNested } from 'class-validator';
import {
  ConfigurationError,
  schemaOf,
  SelfCheck,
  Validates,
  type Class,
  type Report,
  type Validator,
} from 'cqs-pipeline';
import { hasRules } from '../../src/input/schema';
import { brief, classWith, faultsOf, instanceOf, issuesOf, rejectionOf } from './issues';

class Period {
  @IsInt() from!: number;
  @Expose({ name: 'until' }) @IsInt() to!: number;
}
class Season extends Period {}
class Plan {
  @ValidateNested() @Type(() => Season) seasons!: Season[];
}

@Validates(Period)
class Ordered implements Validator<Period> {
  validate({ from, to }: Period, report: Report) {
    if (from <= to) return;
    report('to', 'ends too early');
    report(['from'], 'starts too late', 'isEarlier');
    report([], 'is empty');
  }
}

describe('a validator', () => {
  const validators = [Ordered];

  it('reports several issues wherever its class appears', () => {
    expect(
      issuesOf(
        Plan,
        {
          seasons: [
            { from: 1, to: 2 },
            { from: 2, until: 1 },
          ],
        },
        { validators },
      ),
    ).eql([
      { path: ['seasons', 1, 'until'], rule: 'Ordered', message: 'ends too early' },
      { path: ['seasons', 1, 'from'], rule: 'isEarlier', message: 'starts too late' },
      { path: ['seasons', 1], rule: 'Ordered', message: 'is empty' },
    ]);
    expect(faultsOf(Period, instanceOf(Period, { from: 2, to: 1 }), { validators })).length(3);
  });

  it('runs only where it is listed, and only on an object whose properties passed', () => {
    expect(faultsOf(Period, { from: 2, to: 1 })).eql([]);
    expect(faultsOf(Period, { from: 2 }, { validators })).eql(['until isInt']);
  });

  it('makes a class without rules one that is checked', () => {
    class Blank {}
    expect(hasRules(Blank)).false;
    @Validates(Blank, { groups: ['strict'] })
    class Never {
      validate() {
        return false as never;
      }
    }
    const Holder = classWith(
      Type(() => Blank),
      IsObject(),
    );
    expect(hasRules(class extends Blank {})).true;
    expect(issuesOf(Holder, { value: {} }, { validators: [Never] })).eql([
      { path: ['value'], rule: 'Never', message: 'Blank is not valid' },
    ]);
    expect(faultsOf(Holder, { value: {} }, { validators: [Never], groups: ['other'] })).eql([]);
  });

  it('may wait, declared async or not', async () => {
    const validate = (_: Period, report: Report) => Promise.resolve().then(() => report('from', 'is booked', 'isFree'));
    @Validates(Period)
    class Declared {
      async validate(period: Period, report: Report) {
        await validate(period, report);
      }
    }
    @Validates(Period)
    class Undeclared {
      validate = validate;
    }
    const input = { seasons: [{ from: 1, to: 2 }] };
    for (const Waiting of [Declared, Undeclared]) {
      const schema = schemaOf(Plan, { validators: [Waiting] });
      expect(schema.isAsync).equal(Waiting === Declared);
      expect((await rejectionOf(schema.parseAsync(input))).issues.map(brief)).eql(['seasons.0.from isFree']);
      expect(() => schema.parse(input)).throws(ConfigurationError, `the check ${Waiting.name} of Season is async`);
    }
  });

  it('is a fault when it throws, and the schema goes on working', () => {
    @Validates(Period)
    class Faulty {
      validate({ from }: Period) {
        if (from === 0) throw new RangeError('a bug');
      }
    }
    const { safeParse } = schemaOf(Period, { validators: [Faulty] });
    expect(() => safeParse({ from: 0, to: 1 })).throws(RangeError);
    expect(safeParse({ from: 1, to: 1 }).ok).true;
  });

  it('reports at most 100 issues', () => {
    @Validates(Period)
    class Talkative {
      validate(_: Period, report: Report) {
        for (let at = 0; at < 1000; at++) report(['days', at], 'is wrong');
      }
    }
    expect(faultsOf(Period, { from: 1, to: 1 }, { validators: [Talkative] }).slice(98)).eql([
      'days.98 Talkative',
      'days.99 Talkative',
    ]);
  });

  it('needs a class to validate', () => {
    expect(() => Validates(undefined as any)(Ordered)).throws(
      ConfigurationError,
      '@Validates on Ordered was given no class',
    );
  });
});

describe('a self-check', () => {
  class Even extends Period {
    @SelfCheck() isEven(report: Report) {
      if (this.from % 2) report('from', 'must be even');
    }
    @SelfCheck({ groups: ['slow'] }) async isKnown(report: Report) {
      report([], 'is unknown');
    }
  }

  it('is inherited, may be overridden, and follows groups', async () => {
    class Any extends Even {
      override isEven() {}
    }
    const input = { from: 1, to: 2 };
    expect(faultsOf(class extends Even {}, input, { groups: ['fast'] })).eql(['from isEven']);
    expect(faultsOf(Any, input, { groups: ['fast'] })).eql([]);
    expect((await rejectionOf(schemaOf(Any).parseAsync(input))).issues.map(brief)).eql(['isKnown']);
  });

  it('can call its methods on plain data that an instance holds', () => {
    class Short extends Period {
      length() {
        return this.to - this.from;
      }
      @SelfCheck() isShort(report: Report) {
        if (this.length() > 5) report('to', 'is too late');
      }
    }
    const Trip: any = classWith(
      ValidateNested(),
      Type(() => Short),
    );
    expect(faultsOf(Trip, instanceOf(Trip, { value: { from: 1, to: 9 } }))).eql(['value.to isShort']);
  });

  it('must stand on an instance method', () => {
    expect(() => SelfCheck()(Even, 'make', { value() {} })).throws(
      ConfigurationError,
      '@SelfCheck() on Even.make must stand on',
    );
  });
});

describe('dependencies of rule classes', () => {
  class IsKnown {
    constructor(private readonly names: string[]) {}
    validate(value: string) {
      return this.names.includes(value);
    }
  }
  const Name = classWith(Validate(IsKnown));

  it('come from inject, with the very options of each call', () => {
    const calls: unknown[] = [];
    const inject = <I>(Rule: Class<I>) => {
      calls.push(Rule);
      return (call: object) => (calls.push(call), new IsKnown(['a']) as I);
    };
    const options = { locale: 'en' };
    expect(schemaOf(Name, { inject }).parse({ value: 'a' }, options).value).equal('a');
    expect(calls).ordered.members([IsKnown, options]);
  });

  it('are a fault when they cannot be had', () => {
    const inject = () => () => {
      throw new RangeError('no connection');
    };
    expect(() => schemaOf(Name, { inject }).safeParse({})).throws(RangeError);
  });

  it("come from class-validator's container, or are missed at once", () => {
    class Eager {
      constructor(names: string[]) {
        names.sort();
      }
    }
    expect(() => schemaOf(Name)).throws(
      ConfigurationError,
      'IsKnown has constructor parameters, and nothing supplies them',
    );
    expect(() => schemaOf(classWith(Validate(Eager)))).throws(ConfigurationError, 'Eager has constructor parameters');

    const known = Object.assign(new IsKnown(['a']), { cache: undefined });
    for (const missing of [() => undefined, () => expect.fail('It is not registered.')]) {
      try {
        useContainer({ get: (Wanted) => (Wanted === IsKnown ? known : missing()) });
        expect(faultsOf(Name, { value: 'a' })).eql([]);
      } finally {
        useContainer(undefined as never);
      }
    }
  });
});
