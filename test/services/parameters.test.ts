import { expect } from 'chai';
import { Transform, Type } from 'class-transformer';
import * as cv from 'class-validator';
import { IsArray, IsDefined, IsInt, IsOptional, IsString, Length, Max, Min, ValidateNested } from 'class-validator';
import { Arg, Checked, Returns, Valid } from 'cqs-pipeline';
import { problemsOf, rejectionOf } from '../support/buses';
import { Holds, emitsTypes, issuesIn, issuesOf } from './calls';

class Line {
  @IsInt() qty: number;
}
class Order {
  @Length(1, 5) name: string;
  @ValidateNested({ each: true }) @Type(() => Line) lines: Line[];
}

describe('parameter contracts', () => {
  it('give all issues of a call in one error, under the names of the parameters, before the body runs', () => {
    const entered = [];
    class Items {
      @Checked()
      @Returns(IsInt())
      rename(@Arg(cv.IsUUID()) id: string, @Arg(Length(1, 5)) name = 'new', @Valid(Line) line?: Line): number {
        return entered.push([id, name, line]);
      }
    }
    const uuid = '3f2b8c1e-5d4a-4e6f-9a7b-0c1d2e3f4a5b';
    expect(issuesOf(() => new Items().rename('7', 'too long', { qty: 0.5 }))).to.eql([
      'id isUuid',
      'name isLength',
      'line.qty isInt',
    ]);
    expect(new Items().rename(uuid)).to.equal(1);
    expect(entered).to.eql([[uuid, 'new', undefined]]);
  });

  it('take custom rules, custom messages, transforms and several decorators on one parameter', () => {
    @cv.ValidatorConstraint({ name: 'isAfterStart' })
    class AfterStart {
      validate = (value, { object }) => value > object.start;
    }
    @Checked()
    class Ranges {
      open(@Arg(Min(0, { message: '$property is below $constraint1' })) start, @Arg(cv.Validate(AfterStart)) end) {
        return end - start;
      }
      tag(@Arg(Transform(({ value }) => value.trim())) @Arg(Length(1, 2)) tag) {
        return tag;
      }
    }
    expect(new Ranges().open(1, 3)).to.equal(2);
    expect(issuesOf(() => new Ranges().open(3, 1))).to.eql(['end isAfterStart']);
    expect(() => new Ranges().open(-1, 1)).to.throw('start is below 0');
    expect(new Ranges().tag('  ab  ')).to.equal('ab');
    expect(issuesOf(() => new Ranges().tag('   '))).to.eql(['tag isLength']);
  });

  it('bind an object deeply, hand the body the instance and leave the input alone', () => {
    @Checked()
    class Orders {
      place(@Valid(Order) order) {
        return order;
      }
      addAll(@Arg(IsArray()) @Valid(Line) lines) {
        return lines;
      }
    }
    const orders = new Orders();
    const bound = orders.place(Object.freeze({ name: 'a', lines: Object.freeze([Object.freeze({ qty: 1 })]) }));
    expect([bound.constructor, bound.lines[0].constructor]).to.eql([Order, Line]);
    expect(orders.place(bound)).to.equal(bound);
    expect(issuesOf(() => orders.place({ name: 'a', lines: [{ qty: 'x' }], more: 1 }))).to.have.members([
      'order.more whitelistValidation',
      'order.lines.0.qty isInt',
    ]);
    for (const wrong of [undefined, null, 'text', []]) expect(issuesOf(() => orders.place(wrong))).to.have.length(1);
    expect(orders.addAll([{ qty: 1 }])[0]).to.be.instanceOf(Line);
    expect(issuesOf(() => orders.addAll([{ qty: 1 }, {}]))).to.eql(['lines.1.qty isInt']);
  });

  it("take a schema's options, a method's before its class's", () => {
    @Checked({ unknown: 'strip', coerce: true })
    class Lines {
      add(@Valid(Line) line) {
        return { ...line };
      }
      @Checked({ unknown: 'reject', groups: ['small'] })
      addExactly(@Valid(Line) _line, @Arg(IsInt(), Max(1, { groups: ['small'] }), Min(5, { groups: ['big'] })) times) {
        return times;
      }
    }
    expect(new Lines().add({ qty: '2', more: 1 })).to.eql({ qty: 2 });
    expect(new Lines().addExactly({ qty: 2 }, '1')).to.equal(1);
    expect(issuesOf(() => new Lines().addExactly({ qty: 2, more: 1 }, 2))).to.eql([
      '_line.more whitelistValidation',
      'times max',
    ]);
  });

  it('name a destructured parameter by its position, and hand on what has no contract untouched', () => {
    @Checked()
    class Lines {
      add(before, @Valid(Line) { qty }, ...more) {
        return [before, qty, ...more];
      }
    }
    const loop: any = {};
    loop.self = loop;
    expect(new Lines().add(loop, { qty: 1 }, loop, 2)).to.have.ordered.members([loop, 1, loop, 2]);
    expect(issuesOf(() => new Lines().add(0, { qty: 'x' }))).to.eql(['1.qty isInt']);
  });

  it('want an argument unless it is IsOptional, or follows a default', () => {
    @Checked()
    class Search {
      find(@Arg(IsString()) text?, @Arg(IsOptional(), IsInt()) page?) {
        return [text, page];
      }
      after(size = 1, @Arg(IsInt()) page?, @Arg(IsDefined(), IsInt()) needed?) {
        return [size, page, needed];
      }
    }
    expect(new Search().find('a')).to.eql(['a', undefined]);
    expect(issuesOf(() => new Search().find(undefined, 'x'))).to.eql(['text isString', 'page isInt']);
    expect(new Search().after(undefined, undefined, 3)).to.eql([1, undefined, 3]);
    expect(issuesOf(() => new Search().after(1, null))).to.include.members(['page isInt', 'needed isDefined']);
  });

  it('hold for each item of a rest parameter', () => {
    @Checked()
    class Sums {
      of(@Arg(IsString()) label, @Arg(IsInt()) ...terms: number[]) {
        return [label, ...terms];
      }
      ofLines(@Valid(Line) ...lines: Line[]) {
        return lines;
      }
    }
    expect([new Sums().of('a'), new Sums().of('a', 1, 2)]).to.eql([['a'], ['a', 1, 2]]);
    expect(issuesOf(() => new Sums().of('a', 1, 0.5, 2, NaN))).to.eql(['terms.1 isInt', 'terms.3 isInt']);
    expect(new Sums().ofLines({ qty: 1 }, { qty: 2 })[1]).to.be.instanceOf(Line);
  });

  describe('and defaults', () => {
    const computed = () => 'much too long';
    @Checked()
    class Defaults {
      literal(@Arg(Length(1, 5)) name = 'default') {
        return name;
      }
      tricky(_text = '), b = /*', /* x = 1, */ @Arg(Min(0)) count = -1, @Arg(Length(2)) label = `a`) {
        return [count, label];
      }
      unknown(@Arg(Length(1, 5)) name = computed()) {
        return name;
      }
      object(@Valid(Line) line = { qty: 1 }, @Arg(IsArray()) tags = ['a']) {
        tags.push('b');
        return { line, tags };
      }
    }
    const defaults = new Defaults();

    it('check a literal default', () => {
      expect(issuesOf(() => defaults.literal())).to.eql(['name isLength']);
      expect(issuesOf(() => defaults.literal(undefined))).to.eql(['name isLength']);
      expect(defaults.literal('short')).to.equal('short');
      expect(issuesOf(() => defaults.tricky())).to.eql(['count min', 'label isLength']);
    });

    it('let an omitted argument through to a default that cannot be known, but not null', () => {
      expect(defaults.unknown()).to.equal('much too long');
      expect(issuesOf(() => defaults.unknown(null))).to.eql(['name isLength']);
    });

    it('bind a default, and give each call its own', () => {
      expect(defaults.object().line).to.be.instanceOf(Line);
      expect(defaults.object().tags).to.eql(['a', 'b']);
    });
  });

  describe('and promises', () => {
    const IsFree = () => Holds(async (name) => name !== 'taken', 'isFree');

    it('reject in an async method, and wait for an async rule', async () => {
      @Checked()
      class Users {
        async add(@Arg(IsString(), IsFree()) name) {
          return name;
        }
        @Checked({ async: true })
        find(@Arg(IsInt()) id) {
          return Promise.resolve(id);
        }
      }
      expect(await new Users().add('free')).to.equal('free');
      expect(issuesIn(await rejectionOf(new Users().add('taken')))).to.eql(['name isFree']);
      expect(issuesIn(await rejectionOf(new Users().add(1)))).to.eql(['name isString']);
      expect(issuesIn(await rejectionOf(new Users().find('x')))).to.eql(['id isInt']);
    });

    it('reject where the emitted return type is a promise, and else throw', async () => {
      @Checked()
      class Users {
        find(@Arg(IsInt()) id): Promise<number> {
          return Promise.resolve(id);
        }
      }
      const find = () => new Users().find('x');
      expect(emitsTypes ? issuesIn(await rejectionOf(find())) : issuesOf(find)).to.eql(['id isInt']);
    });
  });

  describe('by emitted types', () => {
    const define = () => {
      class Plain {}
      class Orders {
        @Checked({ types: true })
        place(line: Line, plain: Plain, count: number) {
          return [line, plain, count];
        }
      }
      return new Orders();
    };

    it('check each parameter whose type has rules, or refuse where no types are emitted', () => {
      if (!emitsTypes) return expect(problemsOf(define)[0]).to.include('Orders.place').and.include('use @Valid');
      const orders: any = define();
      expect(orders.place({ qty: 1 }, 'any', 'thing')[0]).to.be.instanceOf(Line);
      expect(issuesOf(() => orders.place({ qty: 'x' }))).to.eql(['line.qty isInt']);
    });

    it('refuse a class with a method that has no decorator, and so no types', () => {
      const problems = problemsOf(() => {
        @Checked({ types: true })
        class Orders {
          place(_line: Line) {}
          count() {}
        }
        return Orders;
      });
      expect(problems.map((problem) => problem.split(' ')[0])).to.eql(['Orders.place']);
    });
  });
});
