import { expect } from 'chai';
import { IsArray, IsInt } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Arg, Checked, Invariant, Returns, UnexpectedError, Valid, suspendContracts } from 'cqs-pipeline';
import { busOf, gate, operation, problemsOf, rejectionOf } from '../support/buses';
import { Holds, errorOf, issuesIn, issuesOf } from './calls';

@Checked()
class Range {
  low = 0;
  high = 0;
  constructor(@Arg(IsInt()) low = 0, high = 0) {
    this.setLow(low);
    this.setHigh(high);
  }
  setLow(@Arg(IsInt()) low) {
    this.low = low;
  }
  setHigh(high) {
    this.high = high;
  }
  set top(high) {
    this.high = high;
  }
  moveTo(at) {
    this.setLow(at);
    this.setHigh(at);
  }
  async moveSlowly(@Arg(Holds(async () => true)) low, pause, high) {
    this.setLow(low);
    await pause;
    this.setHigh(high);
  }
  @Returns(IsInt()) width() {
    return this.high - this.low;
  }
  run(work) {
    return work();
  }
  @Invariant() isOrdered() {
    return this.width() >= 0;
  }
}

describe('@Invariant', () => {
  it('holds after construction, and not while it is under way', () => {
    expect(new Range(5, 6).width()).to.equal(1);
    const error = errorOf(() => new Range(6, 5));
    expect(error).to.be.instanceOf(UnexpectedError);
    expect(error.message).to.equal('The invariant Range.isOrdered does not hold after construction.');
  });

  it('holds after each outermost call, and after a setter', () => {
    const range = new Range();
    range.moveTo(9);
    expect(() => range.setLow(10)).to.throw(UnexpectedError, 'after Range.setLow');
    expect(() => (new Range().top = -1)).to.throw(UnexpectedError, 'after Range.top');
  });

  it('goes by the object: a call on another one is an outermost call', () => {
    const other = new Range();
    expect(() => new Range().run(() => other.setLow(1))).to.throw('after Range.setLow');
  });

  it('holds once an async call has ended, and the last of those that overlap', async () => {
    const [range, pause] = [new Range(), gate()];
    const moving = range.moveSlowly(5, pause.opened, 6);
    await range.moveSlowly(5, undefined, 0);
    pause.open();
    await moving;
    expect((await rejectionOf(range.moveSlowly(9, undefined, 0))).message).to.include('after Range.moveSlowly');
  });

  it("hides no error of the body's, and is checked again afterwards", async () => {
    const range = new Range();
    const breakAndFail = () => {
      range.low = 1;
      throw new RangeError('own');
    };
    expect(() => range.run(breakAndFail)).to.throw(RangeError);
    expect(await rejectionOf(range.run(async () => breakAndFail()))).to.be.instanceOf(RangeError);
    expect(issuesOf(() => range.setLow('x'))).to.eql(['low isInt']);
    for (let call = 0; call < 2; call++) expect(() => range.width()).to.throw('does not hold');
  });

  it('must give true', () => {
    const cause = new Error('own');
    class Judged {
      constructor(public judge) {}
      @Checked() touch() {}
      @Invariant() holds() {
        return this.judge();
      }
    }
    for (const verdict of [undefined, 1, Promise.resolve(true)])
      expect(() => new Judged(() => verdict).touch()).to.throw('It must return true or false');
    expect(
      errorOf(() =>
        new Judged(() => {
          throw cause;
        }).touch(),
      ).cause,
    ).to.equal(cause);
  });

  it("adds a subclass's to its base's, and waits for the subclass's constructor", () => {
    @Checked()
    class Named extends Range {
      constructor(
        low,
        readonly name,
      ) {
        super(low, 0);
        this.setHigh(5);
      }
      @Invariant() hasName() {
        return this.name.length > 0;
      }
    }
    class Unchecked extends Range {
      constructor(high) {
        super(3, 0);
        this.high = high;
      }
    }
    expect(new Named(3, 'a').width()).to.equal(2);
    expect(() => new Named(3, '')).to.throw('Named.hasName');
    expect(() => new Named(9, 'a')).to.throw('Named.isOrdered');
    expect(new Unchecked(4).width()).to.equal(1);
    expect(() => new Unchecked(1).width()).to.throw('Unchecked.isOrdered');
  });

  it('leaves a method alone that is called apart from its object', () => {
    const { run } = new Range();
    expect(run(() => 'ran')).to.equal('ran');
  });
});

describe('suspendContracts', () => {
  const expectChecked = () => expect(issuesOf(() => new Range('x'))).to.eql(['low isInt']);

  it('suspends contracts and invariants, and gives what the work gives', () => {
    const range = suspendContracts(() => {
      const loading = new Range(0.5, 0);
      loading.setLow(0.25);
      expect(loading.width()).to.equal(-0.25);
      return loading;
    });
    expect(() => range.setHigh(0)).to.throw(UnexpectedError);
    expectChecked();
  });

  it('still hands the body instances', () => {
    class Line {
      @IsInt() qty;
    }
    @Checked()
    class Order {
      fill(count, @Valid(Line) first, @Arg(IsArray()) @Valid(Line) more, @Valid(Line) ...rest) {
        return [count, first, ...more, ...rest].map((one) => one?.constructor);
      }
    }
    const types = suspendContracts(() => new Order().fill({}, { qty: 'x' }, [{}], {}, null));
    expect(types).to.eql([Object, Line, Line, Line, undefined]);
  });

  it('nests, and restores the checks however it ends', () => {
    suspendContracts(() => {
      suspendContracts(() => {});
      return new Range('x');
    });
    expect(() => suspendContracts(() => JSON.parse('{'))).to.throw(SyntaxError);
    expectChecked();
  });

  it('refuses work that waits, and does not reach what the work leaves for later', async () => {
    for (const work of [async () => {}, () => Promise.reject(new Error('late'))])
      expect(problemsOf(() => suspendContracts(work as any))[0]).to.include('takes a sync function');
    const [later] = suspendContracts(() => [Promise.resolve().then(() => new Range('x'))]);
    expect(issuesIn(await rejectionOf(later))).to.eql(['low isInt']);
  });

  it("does not reach a message's handler or a service's method that the work calls", async () => {
    class Ranges {
      make(low, @Arg(IsInt()) high) {
        return new Range(low, high);
      }
    }
    const Make = operation('Make', () => new Range('x'));
    const ranges = cqs.createBus({ services: [Ranges], decorators: [cqs.validation()] }).resolve(Ranges);
    const [sent] = suspendContracts(() => {
      expect(issuesOf(() => ranges.make(1, 'x'))).to.eql(['high isInt']);
      expect(issuesOf(() => ranges.make('x', 1))).to.eql(['low isInt']);
      return [busOf([Make]).send(Make), new Range('x')];
    });
    expect(issuesIn(await rejectionOf(sent))).to.eql(['low isInt']);
  });
});
