import { expect } from 'chai';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsInt, Min, ValidateNested } from 'class-validator';
import { binderOf } from '../../src/input/schema';
import { brief, classWith, thrownIssues } from './issues';

class Line {
  @IsInt() @Min(1) qty!: number;
}

class Order {
  @Type(() => Line) lines!: Line[];
  @Type(() => Date) at?: Date;
  @Expose({ name: 'page_size' }) size = 20;
  @Transform(({ value }) => value.sort()) tags?: string[];
  @Exclude() role = 'user';
  @ValidateNested() anything?: unknown;
  note?: string;
  onDone = () => 'done';

  total() {
    return this.lines.length;
  }
  get count() {
    return 1;
  }
  set title(text: string) {
    this.note = text.trim();
  }
}

describe('binding without rules', () => {
  const bind = (input: unknown, call = {}) => binderOf(Order)(input, call);

  it('makes instances with defaults, conversions and transforms, and runs no rule', () => {
    const input = {
      lines: [{ qty: '0', more: 1 }, 5],
      at: '2024-01-02',
      tags: ['b', 'a'],
      role: 'admin',
      note: 'n',
      extra: [1],
    };
    const { onDone, ...order } = bind(input, { coerce: true });
    expect(order).eql({
      ...input,
      lines: [{ qty: 0, more: 1 }, 5],
      at: new Date('2024-01-02'),
      tags: ['a', 'b'],
      role: 'user',
      size: 20,
    });
    expect(order.lines[0]).instanceOf(Line);
    expect(input.tags).eql(['b', 'a']);
    expect(bind({ page_size: 1, at: 'soon' })).includes({ size: 1, at: 'soon' });
  });

  it('lets no key change a prototype or hide a method', () => {
    const order = bind(
      JSON.parse(
        '{"lines":[],"__proto__":{},"constructor":1,"total":1,"onDone":1,"count":2,"toString":1,"title":" t "}',
      ),
    );
    expect(Object.getPrototypeOf(order)).equal(Order.prototype);
    expect([order.constructor, order.total(), order.onDone(), order.count, `${order}`, order.note]).eql([
      Order,
      0,
      'done',
      1,
      '[object Object]',
      't',
    ]);
  });

  it('gives an instance back, and refuses only what cannot be bound', () => {
    const order = new Order();
    expect(bind(order)).equal(order);
    expect(bind(undefined)).instanceOf(Order);
    expect([null, { tags: 1 }, { title: 1 }].flatMap((input) => thrownIssues(() => bind(input)).map(brief))).eql([
      'isObject',
      'tags transform',
      'title transform',
    ]);
  });

  it('falls back on the base of a union, and on data where no class is chosen', () => {
    class Base {}
    const discriminator = { property: 'kind', subTypes: [{ name: 'line', value: Line }] };
    const { value } = binderOf(classWith(Type(() => Base, { discriminator })))(
      { value: [{ kind: 'line' }, { kind: 'other' }] },
      {},
    );
    expect(value.map((item: object) => item.constructor)).eql([Line, Base]);
    const chosen = binderOf(classWith(Type((options) => options!.object.Class)));
    expect([Line, undefined].map((Class) => chosen({ Class, value: {} }, {}).value.constructor)).eql([Line, Object]);
  });
});
