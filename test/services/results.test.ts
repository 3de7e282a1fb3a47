import { expect } from 'chai';
import { IsArray, IsInt, IsOptional, Min } from 'class-validator';
import * as cqs from 'cqs-pipeline';
import { Checked, Returns, UnexpectedError } from 'cqs-pipeline';
import { busOf, operation, rejectionOf } from '../support/buses';
import { Holds, errorOf } from './calls';

class Line {
  @IsInt() qty: number;
}

function expectBreach(error, text) {
  expect(error).to.be.instanceOf(UnexpectedError);
  expect(error.message).to.include(text);
  expect(error.toJSON()).to.include({ code: 'unexpected', message: 'An unexpected error occurred.' });
}

describe('@Returns', () => {
  @Checked({ coerce: true })
  class Echo {
    value;
    @Returns(IsInt()) @Returns(Min(0)) count(value) {
      return value;
    }
    @Returns() present(value) {
      return value;
    }
    @Returns(IsOptional(), Line) line(value) {
      return value;
    }
    @Returns(IsArray(), Line) async lines(value) {
      return value;
    }
    @Returns(Holds(async (value) => value === 'good')) async slow(value) {
      return value;
    }
    @Returns(IsInt()) get size() {
      return this.value;
    }
  }
  const echo = new Echo();

  it("holds a result to rules, converts nothing, and makes a breach the program's fault", () => {
    expect(echo.count(1)).to.equal(1);
    for (const wrong of [undefined, '1', 0.5])
      expectBreach(
        errorOf(() => echo.count(wrong)),
        'Echo.count broke its @Returns',
      );
    expectBreach(
      errorOf(() => echo.count(-1)),
      'result must not be less than 0',
    );
    expectBreach(
      errorOf(() => echo.size),
      'Echo.size broke',
    );
  });

  it('with no rule, wants any result but undefined and null', async () => {
    expect([0, '', false].map((value) => echo.present(value))).to.eql([0, '', false]);
    expectBreach(
      errorOf(() => echo.present(null)),
      'it gave null',
    );
    expectBreach(await rejectionOf(echo.present(Promise.resolve())), 'it gave undefined');
  });

  it('holds a result to a class, and gives the very object back', async () => {
    const line = { qty: 1, more: true };
    expect(echo.line(line)).to.equal(line).and.eql({ qty: 1, more: true });
    expect(echo.line(undefined)).to.equal(undefined);
    expect((await echo.lines([line]))[0]).to.equal(line);
    expectBreach(await rejectionOf(echo.lines([line, {}])), 'result.1.qty');
  });

  it('waits for the result, and for an async rule', async () => {
    expect(await echo.slow('good')).to.equal('good');
    expectBreach(await rejectionOf(echo.slow('bad')), 'result does not hold');
  });

  it('holds for an override', () => {
    class Heir extends Echo {
      override count() {}
    }
    expectBreach(
      errorOf(() => new Heir().count()),
      'Heir.count broke',
    );
  });

  describe('on a handler', () => {
    it('stands on its handle, its class or its message, and leaves it callable with no bus', async () => {
      class Plain extends cqs.Query<number> {}
      @Returns(IsInt())
      class Promised extends cqs.Query<number> {}
      @cqs.Handles(Plain)
      class OnMethod {
        @Returns(IsInt()) async handle() {}
      }
      const OnClass = operation('OnClass', () => {}, { marks: [Returns(IsInt())] });
      const OnMessage = operation('OnMessage', () => {}, { base: Promised });
      const bus = busOf([OnMethod, OnClass, OnMessage], [cqs.validation()]);
      for (const Message of [Plain, OnClass, OnMessage])
        expectBreach(await rejectionOf(bus.send(Message)), 'broke its');
      expect(bus.explain(Plain)).to.include('validation: @Returns');
      expect(await new OnMethod().handle()).to.equal(undefined);
    });

    it('is heard by onError, is never retried, and is not softened by coerce', async () => {
      const [heard, results] = [[], ['1', 1]];
      const Count = operation('Count', () => results.shift(), { marks: [Returns(IsInt())] });
      const bus = busOf(
        [Count],
        [
          cqs.exceptionHandling({ onError: (error) => heard.push(error) }),
          cqs.validation(),
          cqs.retry({ delayMs: 0, retryOn: () => true }),
        ],
      );
      const { error } = (await bus.trySend(Count, {}, { coerce: true, correlationId: 'c' })) as any;
      expectBreach(error, 'Count (CountHandler) broke its @Returns');
      expect([heard, error.correlationId]).to.eql([[error], 'c']);
      expect(await bus.send(Count)).to.equal(1);
    });

    it("gives a checked method's breach the correlation id of the call", async () => {
      const Count = operation('Count', () => echo.count('x'));
      const bus = busOf([Count], [cqs.exceptionHandling()]);
      expect((await rejectionOf(bus.send(Count, {}, { correlationId: 'c' }))).correlationId).to.equal('c');
    });

    it('runs once where @Checked covers the handler too', async () => {
      let runs = 0;
      class Count extends cqs.Query<number> {}
      @cqs.Handles(Count)
      class CountHandler {
        @Checked() @Returns(Holds(() => ++runs > 0)) handle() {
          return 1;
        }
      }
      for (const decorators of [[], [cqs.validation()]]) await busOf([CountHandler], decorators).send(Count);
      expect(runs).to.equal(2);
    });
  });
});
