import { expect } from 'chai';
import { Type } from 'class-transformer';
import {
  Allow,
  IsArray,
  IsDefined,
  IsInt,
  IsObject,
  IsOptional,
  IsString,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import { schemaOf } from 'cqs-pipeline';
import { classWith, faultsOf, instanceOf, issuesOf, messagesOf } from './issues';

class Line {
  @IsInt() qty!: number;
}
const ofLine = Type(() => Line);

describe('a nested class', () => {
  const One = classWith(ValidateNested(), ofLine);
  const Many = classWith(ValidateNested({ each: true }), ofLine);

  it('must be there, as one object', () => {
    for (const value of [undefined, [], [{ qty: 1 }], new Date()]) {
      expect(issuesOf(One, { value })).eql([
        { path: ['value'], rule: 'nestedValidation', message: 'value must be an object' },
      ]);
    }
    expect(messagesOf(One, { value: null })).eql(['nested property value must be either object or array']);
    expect(faultsOf(classWith(IsOptional(), ValidateNested(), ofLine), {})).eql([]);
    expect(faultsOf(classWith(IsDefined(), ValidateNested(), ofLine), {})).eql(['value isDefined']);
  });

  it('must be an object in each place of an array', () => {
    expect(issuesOf(Many, { value: [[], { qty: 1 }, null] })).eql([
      { path: ['value', 0], rule: 'nestedValidation', message: 'each value in value must be an object' },
      {
        path: ['value', 2],
        rule: 'nestedValidation',
        message: 'each value in nested property value must be either object or array',
      },
    ]);
    expect(faultsOf(Many, { value: new Array(1) })).eql(['value.0 nestedValidation']);
    expect(messagesOf(Many, { value: { qty: 1 } })).eql(['value must be an array']);
    const Worded = classWith(ValidateNested({ each: true, message: 'no lines' }), ofLine);
    expect([undefined, 1, [[]]].flatMap((value) => messagesOf(Worded, { value }))).eql([
      'no lines',
      'no lines',
      'no lines',
    ]);
  });

  it('is checked without @ValidateNested if it has rules, also within a class that has none', () => {
    class Box {
      @Type(() => Line) line?: Line;
    }
    class Typed {
      @IsObject() line!: Line;
    }
    expect(faultsOf(classWith(ofLine, IsObject()), { value: { qty: 'many' } })).eql(['value.qty isInt']);
    expect(faultsOf(classWith(ofLine, Allow()), { value: 'text' })).eql(['value nestedValidation']);
    expect(faultsOf(classWith(ofLine, Allow()), {})).eql([]);
    expect(faultsOf(Typed, { line: {} })).eql(['line.qty isInt']);

    const Boxed = classWith(
      Type(() => Box),
      IsObject(),
    );
    expect(schemaOf(Boxed).parse({ value: { any: 1 } }).value)
      .instanceOf(Box)
      .and.eql({ any: 1 });
    expect(faultsOf(Boxed, { value: { line: {} } })).eql(['value.line.qty isInt']);
    expect(faultsOf(Boxed, { value: instanceOf(Box, { line: new Line() }) })).eql(['value.line.qty isInt']);
  });

  it('takes the emitted type for its class, and for whether it is many', () => {
    class Lines extends Array<Line> {}
    class Order {
      @ValidateNested({ each: true }) first!: Line;
      @ValidateNested() @Type(() => Line) rest!: Line[];
      @ValidateNested() @Type(() => Line) list!: Lines;
    }
    const order = schemaOf(Order).parse({ first: { qty: 1 }, rest: new Set([{ qty: 2 }]), list: [{ qty: 3 }] });
    for (const line of [order.first, order.rest[0], order.list[0]]) expect(line).instanceOf(Line);
    expect(order.list).instanceOf(Lines);
  });

  it('is not judged where its condition fails, however many issues it has', () => {
    class Delivery {
      @ValidateIf((delivery) => delivery.mode === 'post') @ValidateNested() @Type(() => Line) lines!: Line[];
      @IsString() mode!: string;
    }
    const lines = Array.from({ length: 900 }, () => ({ qty: 'x' }));
    expect(faultsOf(Delivery, { lines, mode: 'pickup' })).eql([]);
    expect(faultsOf(Delivery, { lines, mode: 1 })).eql(['mode isString']);
    expect(faultsOf(Delivery, { lines, mode: 'post' })).length(100);
  });

  it('may be chosen by the input', () => {
    const choose = Type(
      (options) => ({ line: Line, number: Number })[options!.object.value.kind ?? options!.object.value[0]]!,
    );
    const Chosen = classWith(
      Type((options) => (options!.object.value === 'none' ? undefined! : Line)),
      Allow(),
    );
    expect(schemaOf(Chosen).parse({ value: [{ qty: 1 }] }).value[0]).instanceOf(Line);
    expect(faultsOf(Chosen, { value: 'text' })).eql(['value isObject']);
    expect(messagesOf(Chosen, { value: 'none' })).eql(['value is of no known kind']);
    expect(faultsOf(classWith(choose, ValidateNested()), { value: { kind: 'number' } })).eql([
      'value nestedValidation',
    ]);
  });
});

describe('collections', () => {
  class Stock {
    @IsOptional() @ValidateNested({ each: true }) @Type(() => Line) byName?: Map<string, Line>;
    @IsOptional() @ValidateNested({ each: true }) @Type(() => Line) unique?: Set<Line>;
    @IsOptional() @IsObject() @ValidateNested({ each: true }) @Type(() => Line) record?: Record<string, Line>;
    @IsOptional() @IsInt({ each: true }) counts?: Map<string, number>;
    @IsOptional() @IsString({ each: true }) tags?: Set<string>;
  }
  const line = { qty: 1 };

  it('become the declared kind, with keys of any name', () => {
    const input = {
      byName: { size: line, keys: line },
      unique: [line],
      record: JSON.parse('{"__proto__":{"qty":1}}'),
      counts: { size: 1 },
      tags: ['a', 'a'],
    };
    const stock = schemaOf(Stock).parse(input);
    expect(stock.byName).eql(new Map(Object.entries(input.byName)));
    expect([stock.counts, stock.tags]).eql([new Map([['size', 1]]), new Set('a')]);
    for (const item of [stock.byName!.get('size'), ...stock.unique!, Object.values(stock.record!)[0]])
      expect(item).instanceOf(Line);
    expect(schemaOf(Stock).parse({ ...stock })).eql(stock);
    expect(schemaOf(Stock).parse(stock)).equal(stock);
  });

  it('have each value checked', () => {
    const input = {
      byName: new Map([['a', {}]]),
      unique: new Set([line, {}]),
      record: { b: {}, c: 1 },
      counts: { a: 'x' },
      tags: [1],
    };
    const expected = [
      'byName.a.qty isInt',
      'unique.1.qty isInt',
      'record.b.qty isInt',
      'record.c nestedValidation',
      'counts isInt',
      'tags isString',
    ];
    expect(faultsOf(Stock, input)).eql(expected);
    expect(faultsOf(Stock, instanceOf(Stock, { ...input, counts: new Map([['a', 'x']]) }))).eql(expected);
    expect(messagesOf(Stock, { byName: [line], unique: line })).eql([
      'byName must be an object',
      'unique must be an array',
    ]);
  });

  it('are wanted by each', () => {
    expect(issuesOf(classWith(IsString({ each: true })), { value: 'red' })).eql([
      { path: ['value'], rule: 'isArray', message: 'value must be an array' },
    ]);
    expect(faultsOf(classWith(IsArray(), IsString({ each: true })), { value: 'red' })).eql(['value isArray']);
  });
});

describe('a discriminated union', () => {
  class Pet {}
  class Cat extends Pet {
    @IsInt() lives!: number;
  }
  class Dog extends Pet {
    @IsString() breed!: string;
  }
  const discriminator = {
    property: 'kind',
    subTypes: [
      { name: 'cat', value: Cat },
      { name: 'dog', value: Dog },
    ],
  };
  const Home = classWith(
    ValidateNested(),
    Type(() => Pet, { discriminator }),
  );
  const Shelter = classWith(
    ValidateNested({ each: true }),
    Type(() => Pet, { discriminator, keepDiscriminatorProperty: true }),
  );
  const cat = Object.freeze({ kind: 'cat', lives: 9 });

  it('binds by the tag, keeps it only if asked to, and leaves the input alone', () => {
    expect(schemaOf(Home).parse({ value: cat }).value)
      .instanceOf(Cat)
      .and.eql({ lives: 9 });
    const shelter = schemaOf(Shelter).parse({ value: [cat] });
    expect(shelter.value[0]).instanceOf(Cat).and.eql(cat);
    expect(schemaOf(Shelter).parse(shelter)).equal(shelter);
  });

  it('lists the kinds for an unknown one', () => {
    for (const value of [{ kind: 'fish' }, { kind: 'constructor' }, {}, new Pet()]) {
      expect(issuesOf(Home, { value })).eql([
        { path: ['value', 'kind'], rule: 'isIn', message: 'kind must be one of the following values: cat, dog' },
      ]);
    }
    expect(faultsOf(Shelter, { value: [null, { kind: 'dog' }] })).eql([
      'value.0 nestedValidation',
      'value.1.breed isString',
    ]);
  });

  it('knows an instance by its class', () => {
    expect(faultsOf(Home, { value: new Dog() })).eql(['value.breed isString']);
    expect(faultsOf(Home, { value: instanceOf(Dog, { kind: 'cat' }) })).eql(['value.breed isString']);
  });
});

describe('a property whose type is a class, with no @Type', () => {
  it('gets an instance with its defaults', () => {
    class Size {
      @IsInt() width: number;
      @IsInt() height: number = 5;
    }
    class Picture {
      @ValidateNested() nested: Size;
      @IsObject() object: Size;
    }
    const { nested, object } = schemaOf(Picture).parse({ nested: { width: 1 }, object: { width: 1 } } as any);
    for (const size of [nested, object]) expect(size).instanceOf(Size).and.include({ width: 1, height: 5 });
  });
});
