import { type } from 'arktype';
import { expect } from 'chai';
import { Transform, Type } from 'class-transformer';
import { IsInt, ValidateNested } from 'class-validator';
import { Command, ConfigurationError, Describe, fieldsOf, schemaOf, SelfCheck, validation } from 'cqs-pipeline';
import * as v from 'valibot';
import { z } from 'zod';
import { busOf, handlerOf, problemsOf, rejectionOf } from '../../support/buses';
import { judgeOf } from '../json-schema/judges';

const of = (schema, options?) => schemaOf<any>(fieldsOf(schema).onto(), options);
const issuesOf = (outcome) => outcome.error.issues.map(({ path, rule }) => `${path.join('.')} ${rule}`.trim());
const described = (schema): any => schema['~standard'].jsonSchema.input({ target: 'draft-2020-12' });
const handMade = (validate) => ({ '~standard': { version: 1, vendor: 'own', validate } });

describe('a class made of a Standard Schema', () => {
  const point = z.object({ x: z.number(), at: z.date().optional(), tags: z.set(z.string()).optional() });
  class Point extends fieldsOf(point).onto() {
    @SelfCheck() isNear(report) {
      if (this.x > 9) report('x', 'x is too far');
    }
  }
  class Path {
    @ValidateNested({ each: true }) @Type(() => Point) points: Point[];
  }

  it('runs self-checks, also within another class', () => {
    expect(issuesOf(schemaOf(Path).safeParse({ points: [{ x: 'a' }, { x: 10 }] }))).to.deep.equal([
      'points.0.x invalid_type',
      'points.1.x isNear',
    ]);
    expect(schemaOf(Path).parse({ points: [{ x: 1 }] }).points[0]).to.be.instanceOf(Point);
  });

  it('gives back an instance that the schema would not change, and otherwise a new one', () => {
    const clean = Object.assign(new Point(), { x: 1, at: new Date(0), tags: new Set(['a']) });
    expect(schemaOf(Point).parse(clean)).to.equal(clean);
    expect(schemaOf(Point).parse(Object.assign(new Point(), { x: 1, isAdmin: true }))).to.have.keys('x');
  });

  it('checks an instance within an instance, and refuses one that it would change', () => {
    const parse = (data) => schemaOf(Path).safeParse(Object.assign(new Path(), { points: [data] }));
    expect(parse(schemaOf(Point).parse({ x: 1 })).ok).to.be.true;
    expect(parse(Object.assign(new Point(), { x: 1 })).ok).to.be.true;
    expect(issuesOf(parse(Object.assign(new Point(), { x: 'a' })))).to.deep.equal(['points.0.x invalid_type']);
    expect(issuesOf(parse(Object.assign(new Point(), { x: 1, isAdmin: true })))).to.deep.equal(['points.0 schema']);
  });

  it('holds an instance of a subclass to its own checks, and keeps its own fields from the schema', () => {
    class Base extends fieldsOf(z.strictObject({ x: z.number() })).onto() {}
    class Even extends Base {
      step = 2;
      @SelfCheck() isEven() {
        return this.x % this.step === 0;
      }
    }
    expect(issuesOf(schemaOf(Base).safeParse(Object.assign(new Even(), { x: 1 })))).to.deep.equal(['isEven']);
  });

  it('waits for an async schema, which parse cannot', async () => {
    const names = of(
      v.objectAsync({
        name: v.pipeAsync(
          v.string(),
          v.checkAsync(async (name) => name !== 'taken'),
        ),
      }),
    );
    expect(await names.parseAsync({ name: 'free' })).to.include({ name: 'free' });
    expect(issuesOf(await names.safeParseAsync({ name: 'taken' }))).to.deep.equal(['name check']);
    expect(() => names.parse({ name: 'free' })).to.throw(ConfigurationError, 'Use parseAsync');
    const fault = new Error('The database is down.');
    expect(await rejectionOf(of(handMade(() => Promise.reject(fault))).safeParseAsync({}))).to.equal(fault);
  });

  it('keeps the limits, and translates', () => {
    const lists = of(z.object({ list: z.array(z.string()) }), {
      maxItems: 500,
      translate: ({ property }) => `${property}!`,
    });
    expect(issuesOf(lists.safeParse({ list: Array(501).fill('a') }))).to.deep.equal(['list maxItems']);
    expect(lists.safeParse({ list: Array(500).fill(1) }).error.issues)
      .to.have.length(100)
      .and.have.nested.property('0.message', 'list!');
    expect(issuesOf(lists.safeParse('text'))).to.deep.equal(['isObject']);
  });

  it('lets no key change the prototype or hide a method', () => {
    class Open extends fieldsOf(handMade((value) => ({ value })) as any).onto() {
      run() {}
    }
    const parsed = schemaOf(Open).parse(JSON.parse('{ "__proto__": { "a": 1 }, "run": 1, "constructor": 1, "b": 2 }'));
    expect(parsed).to.be.instanceOf(Open).and.have.keys('b');
  });

  it('fails closed on odd results', () => {
    expect(issuesOf(of(handMade(() => ({ issues: [] }))).safeParse({}))).to.deep.equal(['schema']);
    const odd = handMade(() => ({ issues: [{ message: 'no', path: [Symbol('s'), { key: {} }] }] }));
    expect(of(odd).safeParse({}).error.issues[0].path).to.deep.equal(['Symbol(s)', '']);
    expect(() => of(handMade(() => ({ value: 1 }))).parse({})).to.throw(ConfigurationError, 'gave no object');
  });

  it('quotes no value where several rules refuse it', () => {
    const ark = of(type({ password: 'string.email & string > 20' })).safeParse({ password: 'hunter2' });
    const vali = of(v.object({ password: v.pipe(v.string(), v.email()) })).safeParse({ password: 'hunter2' });
    expect(JSON.stringify([ark, vali]))
      .to.contain('email')
      .and.not.contain('hunter2');
  });

  it('coerces the chosen keys as its JSON Schema asks', () => {
    const seat = z.object({ row: z.int() }).meta({ id: 'Seat' });
    const form = of(
      z.object({
        code: z.string(),
        floor: z.int().optional(),
        isOn: z.boolean().nullable(),
        size: z.literal([1, 2]),
        seats: z.array(seat),
        own: z.any(),
      }),
    );
    const sent = { code: '7', floor: '', isOn: 'on', size: '2', seats: [{ row: '3' }], own: '1' };
    expect({ ...form.parse(sent, { coerce: true }) }).to.deep.equal({
      code: '7',
      isOn: true,
      size: 2,
      seats: [{ row: 3 }],
      own: '1',
    });
    expect(issuesOf(form.safeParse(sent, { coerce: ['floor', 'isOn', 'size'] }))).to.deep.equal([
      'seats.0.row invalid_type',
    ]);
  });

  it('still becomes an instance on a bus without validation', async () => {
    class Add extends fieldsOf(z.object({ count: z.int().default(1) })).onto(Command) {}
    const bus = busOf([handlerOf(Add, (message) => message)], [validation()]).without('validation');
    expect(await bus.send(Add, {}))
      .to.be.instanceOf(Add)
      .and.include({ count: 1 });
    expect(await bus.send(Add, { count: 0.5 }))
      .to.be.instanceOf(Add)
      .and.include({ count: 0.5 });
  });

  it('refuses decorators that would not run, and a second fieldsOf', () => {
    class Mixed extends Point {
      @IsInt() y: number;
      @Transform(() => 1) z: number;
    }
    expect(problemsOf(() => schemaOf(Mixed))).to.deep.equal(
      ['y', 'z'].map(
        (name) =>
          `Mixed is made of a Standard Schema, so the rule or transform on ${name} would not run. Move it into the schema.`,
      ),
    );
    expect(() => fieldsOf(Point)).to.throw(ConfigurationError, 'Give fieldsOf the schema itself.');
  });

  it('has a JSON Schema with dates, recursion and descriptions, also within another class', () => {
    const leaf = z.object({
      at: z.date().optional(),
      get next() {
        return leaf.optional();
      },
    });
    const tree = z.object({
      leaf,
      get children() {
        return z.array(tree);
      },
    });
    @Describe('A tree.')
    class Tree extends fieldsOf(tree).onto() {
      @Describe('Its leaf.') declare leaf;
    }
    class Forest {
      @ValidateNested() @Type(() => Tree) tree: Tree;
    }
    expect(described(schemaOf(Tree))).to.nested.include({
      description: 'A tree.',
      'properties.leaf.description': 'Its leaf.',
    });
    const accepts = judgeOf(described(schemaOf(Forest)));
    const withLeaf = (leaf) => ({ tree: { leaf: {}, children: [{ leaf, children: [] }] } });
    expect([accepts(withLeaf({ next: {} })), accepts(withLeaf({ next: 1 }))]).to.deep.equal([true, false]);
    expect(described(of(type({ at: 'Date', n: 'number' }))).properties.n).to.deep.equal({ type: 'number' });
  });

  it('is any object in JSON Schema, if its library has none', () => {
    expect(described(of(v.object({ a: v.string() })))).to.include({
      type: 'object',
      $comment: 'Left open: a schema of valibot.',
    });
  });
});
