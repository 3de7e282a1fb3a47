import { expect } from 'chai';
import { Allow, IsBoolean, IsInt, IsObject, IsOptional, IsString, Equals, ValidateNested } from 'class-validator';
import { ConfigurationError, schemaOf } from 'cqs-pipeline';
import { classWith, faultsOf, gatheredWarnings, instanceOf, issuesOf, messagesOf } from './issues';

class Line {
  @IsInt() qty!: number;
}

describe('the instance', () => {
  gatheredWarnings();

  it('has no key for what was not sent, however the class is built', () => {
    class Bare {
      @IsOptional() note?: string;
      other?: string;
    }
    class WithDefault extends Bare {
      @IsInt() size = 20;
      tags: string[] = [];
    }
    class WithSecret extends WithDefault {
      #secret = 7;
      secret() {
        return this.#secret;
      }
    }
    expect(Object.keys(schemaOf(Bare).parse({ note: undefined }))).eql([]);
    expect({ ...schemaOf(WithDefault).parse({}) }).eql({ size: 20, tags: [] });
    const instance = schemaOf(WithSecret).parse({ size: 1 });
    expect({ ...instance }).eql({ size: 1, tags: [] });
    expect(instance.secret()).equal(7);
  });

  it('gets fresh defaults, which meet the rules', () => {
    let next = 0;
    class Ticket {
      @IsInt() id = next++;
      @IsOptional() note?: string;
      @ValidateNested() line: Line = new Line();
    }
    const { parse } = schemaOf(Ticket);
    expect(parse({ line: { qty: 1 } }).id + 1).equal(parse({ line: { qty: 1 } }).id);
    expect(faultsOf(Ticket, { id: null })).eql(['id isInt', 'line.qty isInt']);
  });

  it('is the object that its own functions captured', () => {
    class Greeter {
      @IsString() name!: string;
      @IsOptional() title?: string;
      greet = () => `Hello ${this.name}`;
    }
    const registry = new WeakSet();
    class Registered {
      @IsOptional() title?: string;
      constructor() {
        registry.add(this);
      }
    }
    expect(schemaOf(Greeter).parse({ name: 'you' }).greet()).equal('Hello you');
    expect(registry.has(schemaOf(Registered).parse({}))).true;
  });

  it('binds where the constructor needs arguments or freezes it', () => {
    class Tag {
      @IsString() name: string;
      constructor(name: string) {
        this.name = name.trim();
      }
    }
    class Frozen {
      @IsInt() size: number;
      constructor(size: number) {
        this.size = size;
        Object.freeze(this);
      }
    }
    expect(schemaOf(Tag).parse({ name: 'a' }))
      .instanceOf(Tag)
      .and.eql({ name: 'a' });
    expect(schemaOf(Frozen).parse({ size: 1 })).eql({ size: 1 });
  });

  it('names the class where that would lose defaults, and still takes its instances', () => {
    class Stamped {
      @IsString() name: string;
      @IsInt() version = 1;
      constructor(name: string) {
        this.name = name.trim();
      }
    }
    const { parse } = schemaOf(Stamped);
    expect(() => parse({ name: 'a' })).throws(ConfigurationError, 'Stamped cannot be built from plain data');
    expect(parse(new Stamped('a')).version).equal(1);
  });

  it('binds a class that is a function', () => {
    function Legacy(this: any) {
      this.size = 3;
    }
    IsInt()(Legacy.prototype, 'size');
    expect(schemaOf(Legacy as any).parse({}))
      .instanceOf(Legacy)
      .and.eql({ size: 3 });
  });

  it('goes through setters, and checks getters', () => {
    class Range {
      #to = 0;
      @IsInt() from!: number;
      @IsInt() get to() {
        return this.#to;
      }
      set to(value: number) {
        this.#to = +value.toFixed();
      }
      @Equals(true) get isOrdered() {
        return this.from.valueOf() <= this.#to;
      }
    }
    expect(schemaOf(Range).parse({ from: 1, to: 2.2, isOrdered: false }).to).equal(2);
    expect(faultsOf(Range, { from: 3, to: 2, isOrdered: true })).eql(['isOrdered equals']);
    expect(faultsOf(Range, { from: 0, to: 'x' })).eql(['to transform']);
    expect(faultsOf(Range, new Range())).eql(['from isInt', 'isOrdered equals']);
  });

  it('may have properties named like those of every object, and any other name', () => {
    const names = ['valueOf', '"]; throw 1; //', '${x}`\u2028', '0', ''];
    for (const name of names) {
      class Odd {}
      IsOptional()(Odd.prototype, name);
      IsInt({ message: '`${process.exit()}` $property' })(Odd.prototype, name);
      expect(Object.keys(schemaOf(Odd).parse({}))).eql([]);
      expect(faultsOf(Odd, new Odd())).eql([]);
      expect(Object.entries(schemaOf(Odd).parse({ [name]: 1 }))).eql([[name, 1]]);
      expect(messagesOf(Odd, { [name]: 'x' })).eql([`\`\${process.exit()}\` ${name}`]);
    }
  });

  it('may be wide, with defaults and coercion', () => {
    class Copied {
      @IsOptional() @IsInt() size = 20;
      @IsOptional() note?: string;
    }
    class Constructed extends Copied {
      describe = () => this.size;
    }
    for (let at = 0; at < 40; at++) IsOptional()(Copied.prototype, `key${at}`);
    expect({ ...schemaOf(Copied).parse({}) }).eql({ size: 20 });
    expect({ ...schemaOf(Copied).parse({ size: '5', key3: null }, { coerce: true }) }).eql({ size: 5, key3: null });
    expect(Object.keys(schemaOf(Constructed).parse({}))).eql(['size', 'describe']);
  });

  it('may be wide, with keys in any order', () => {
    class Wide {}
    const entries = Array.from({ length: 40 }, (_, at) => [`key${at}`, at] as const);
    for (const [key] of entries) IsInt()(Wide.prototype, key);
    const { parse } = schemaOf(Wide);
    for (const sent of [entries, entries.toReversed()])
      expect(Object.entries(parse(Object.fromEntries(sent)))).eql(entries);
    expect(faultsOf(Wide, { ...Object.fromEntries(entries), key7: 'x', '': 1 })).eql([
      'whitelistValidation',
      'key7 isInt',
    ]);
    expect(faultsOf(Wide, instanceOf(Wide, { ...Object.fromEntries(entries), extra: 1 }))).eql([
      'extra whitelistValidation',
    ]);
  });
});

describe('the input', () => {
  it('must be an object', () => {
    class Anything {
      @IsOptional() note?: string;
    }
    for (const input of [null, 'text', 5, [], new Date(), new Map(), () => {}]) {
      expect(issuesOf(Anything, input)).eql([{ path: [], rule: 'isObject', message: 'input must be an object' }]);
    }
  });

  it('may be nothing, or lack a prototype', () => {
    class Empty {}
    expect(schemaOf(Empty).parse(undefined)).instanceOf(Empty);
    expect(schemaOf(Empty).parse({})).instanceOf(Empty);
    expect(faultsOf(Line, undefined)).eql(['qty isInt']);
    expect(schemaOf(Line).parse(Object.assign(Object.create(null), { qty: 1 }))).instanceOf(Line);
  });

  it('counts with its own keys only', () => {
    expect(faultsOf(Line, Object.create({ qty: 1, extra: 1 }))).eql(['qty isInt']);
    expect(faultsOf(Line, Object.defineProperty({}, 'qty', { value: 1 }))).eql(['qty isInt']);
  });

  it('is copied, with keys of any name as data', () => {
    const text = '{"constructor":"Acme","__proto__":{"isAdmin":true},"toString":1,"list":[{"__proto__":1}]}';
    const meta = JSON.parse(text);
    const { value } = schemaOf(classWith(IsObject())).parse({ value: meta });
    expect(JSON.stringify(value)).equal(text);
    expect(Object.getPrototypeOf(value)).equal(Object.prototype);
    expect(Object.getPrototypeOf(value.list[0])).equal(Object.prototype);
    expect(value.list).not.equal(meta.list);
    expect(value.list[0]).not.equal(meta.list[0]);
  });

  it('keeps maps and sets in free data, and hands on other instances unread', () => {
    const opaque = instanceOf(Line, {});
    Object.assign(opaque, { self: opaque });
    const sent = [new Map([[{}, [1]]]), new Set([{ a: 1 }]), opaque];
    const { value } = schemaOf(classWith(Allow())).parse({ value: sent });
    expect(value).eql(sent);
    expect(value[0]).not.equal(sent[0]);
    expect(value[2]).equal(opaque);
  });
});

describe('unknown keys', () => {
  class Item {
    @IsInt() quantity!: number;
    @IsOptional() @IsBoolean() on?: boolean;
    isAdmin = false;
  }

  it('are refused, with the name that was probably meant', () => {
    for (const key of ['qantity', 'Quantity', 'qunatitty']) {
      expect(messagesOf(Item, { [key]: 1 })[0]).equal(`property ${key} should not exist; did you mean quantity?`);
    }
    expect(messagesOf(Item, { quantity: 1, qantity: 1, no: 1, $value: 1 })).eql(
      ['qantity', 'no', '$value'].map((key) => `property ${key} should not exist`),
    );
  });

  it('include fields with no rule, and names from the prototype', () => {
    const input = JSON.parse('{"quantity":1,"isAdmin":true,"__proto__":{},"constructor":1}');
    expect(faultsOf(Item, input)).eql(
      ['isAdmin', '__proto__', 'constructor'].map((key) => `${key} whitelistValidation`),
    );
    expect({ ...schemaOf(Item, { unknown: 'strip' }).parse(input) }).eql({ quantity: 1, isAdmin: false });
  });
});

describe('an instance as input', () => {
  class Basket {
    @ValidateNested() line!: Line;
    later?: string;
    constructor(readonly owner?: string) {}
  }
  const basket = (values: object) => Object.assign(new Basket('me'), { line: instanceOf(Line, { qty: 1 }) }, values);

  it('is handed on itself at any depth, though frozen', () => {
    const own = Object.freeze(basket({}));
    expect(schemaOf(Basket).parse(own)).equal(own);
    expect(schemaOf(Basket).parse({ line: own.line }).line).equal(own.line);
  });

  it('meets the same rules, in plain data that it holds too', () => {
    expect(faultsOf(Basket, basket({ line: new Line() }))).eql(['line.qty isInt']);
    expect(faultsOf(Basket, basket({ line: { qty: 1 } }))).eql([]);
    expect(faultsOf(Basket, basket({ line: { qty: 'x', extra: 1 } }))).eql([
      'line.extra whitelistValidation',
      'line.qty isInt',
    ]);
  });

  it('may have a key with no rule only if its constructor sets it, or its class has no rules', () => {
    class Ping {}
    class Assigned {
      @IsInt() id!: number;
      note?: string;
      constructor(values?: object) {
        Object.assign(this, values);
      }
    }
    expect(faultsOf(Ping, instanceOf(Ping, { text: 'x' }))).eql([]);
    expect(faultsOf(Ping, { text: 'x' })).eql(['text whitelistValidation']);
    expect(faultsOf(Assigned, new Assigned({ id: 1, note: 'x', extra: 1 }))).eql(['extra whitelistValidation']);
    for (const unknown of ['reject', 'strip'] as const) {
      expect(faultsOf(Basket, basket({ later: 'x' }), { unknown })).eql(['later whitelistValidation']);
    }
  });

  it('is checked by the rules of its own class', () => {
    class Gift extends Line {
      @IsString() wish!: string;
    }
    class Broken extends Line {
      @ValidateNested() part!: unknown;
    }
    const { safeParse } = schemaOf(Line);
    expect(faultsOf(Basket, { line: instanceOf(Gift, { qty: 1 }) })).eql(['line.wish isString']);
    for (const attempt of [1, 2])
      expect(() => safeParse(new Broken()), `${attempt}`).throws(ConfigurationError, 'Broken.part');
    expect(safeParse(instanceOf(Gift, { qty: 1, wish: 'x' })).ok).true;
  });
});
